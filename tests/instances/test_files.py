import random
import re
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dkp
from dkp.sheets import text
from tests.oracles import instances

EXPECTED = dkp.Instance([[12, 20, 32], [5, 7, 12]], [[10, 15, 21], [4, 6, 9]], 25)
FILES = {
    "he": "** 1 small instances of D{0-1}KP **\n\nA1:\nIts diemnsion is d=3*2,  its cubage is 25.\n"
    "Porfit of itmes:\n12,20,32,\n5,7,12,\nWieght of itmes:\n10,15,21,4\n,6,9.\n** The end **\n",
    "lines": "2\n25\n12 20 32\n5 7 12\n\n10 15 21\n4 6 9\n\n0.5 0.25\n",
    "csv": "value1,value2,value3,cost1,cost2,cost3,capacity\n12,20,32,10,15,21,25\n5,7,12,4,6,9,\n",
    "short csv": "capacity,25\nProfit 1,Profit 2,weight_1,weight_2,weight_3\n"
    "12,20,10,15,21\n5,7,4,6,9\n",
    "an item a row": "capacity,25\nweight,item,class,value\n6,2,10,7\n15,2,9,20\n21,3,9,\n"
    "9,3,10,12\n10,1,9,12\n4,1,10,5\n",
    "json": '{"capacity": 25,\n"values": [[12,20,32],[5,7,12]],\n"costs": [[10,15,21],\n[4,6,9]]}',
}
SAVED_AS = {
    "clean": str.encode,
    "mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 without a mark": lambda t: t.encode("utf-16-be"),
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "upper case": lambda t: t.upper().encode(),
    "blank rows": lambda t: t.replace("\n", "\n \n").encode(),
    "no last line end": lambda t: t.rstrip().encode(),
    "point zero": lambda t: t.replace("12", "12.0").encode(),
}
SEPARATED = {
    "semicolons": lambda t: t.replace(",", ";").encode(),
    "tabs": lambda t: t.replace(",", "\t").encode(),
    "title in a code page": lambda t: ("Données de 2024, révisées\n" + t).encode("cp1252"),
}


def read(folder, content, **options):
    path = folder / "input.dat"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return dkp.read(path, **options)


@pytest.mark.parametrize("layout", FILES)
def test_every_way_of_saving_gives_the_same_instance(tmp_path, layout):
    for way, save in (SAVED_AS | ({} if layout == "json" else SEPARATED)).items():
        assert read(tmp_path, save(FILES[layout])) == [EXPECTED], way


@pytest.mark.parametrize("layout", FILES)
@pytest.mark.parametrize(("number", "cause"), [("-15", "negative"), ("15.5", "not a whole")])
def test_a_bad_number_is_located(tmp_path, layout, number, cause):
    line = FILES[layout].count("\n", 0, FILES[layout].index("15")) + 1
    with pytest.raises(ValueError, match=rf"input.dat, line {line}: '{number}' is {cause}"):
        read(tmp_path, FILES[layout].replace("15", number))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("layout", ["he", "lines", "csv", "json"])
def test_a_file_cut_anywhere_is_refused_or_whole(tmp_path, layout):
    made = [
        dkp.generate("weak", 3, seed) for seed in ((1, 2) if layout in ("he", "json") else (1,))
    ]
    dkp.write(tmp_path / "whole", made, layout)
    content = (tmp_path / "whole").read_bytes()
    for length in range(len(content)):
        try:
            found = read(tmp_path, content[:length])
        except ValueError as error:
            assert re.search(r"input.dat, line \d+: ", str(error))
        else:
            assert found == made, length


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FILES["he"].replace("3*2", "3*3"), r"line 5: 6 values, but line 4 announces 3\*3"),
        (FILES["he"] * 2, "line 14: duplicate name 'A1'"),
        (FILES["lines"].replace("2\n", "1\n", 1), "line 6: .* but there are more"),
        (FILES["lines"].replace("2\n", "9000000\n", 1), "line 1: .* limit of 5,000,000"),
        (FILES["short csv"].replace("capacity,25\n", ""), "no capacity"),
        (FILES["short csv"].replace(",", ";").replace("12", "1.000"), "line 3: .* thousands"),
        (FILES["csv"].replace("9,\n", "9,26\n"), "line 3: capacity 26, but line 2 says 25"),
        (FILES["csv"].replace(",cost3", ",other"), "no column for cost3"),
        ("group,v1,v2,c1,c2,c3\n1,1,2,2,3,4\nTotal,1,2,2,3,4\n", "line 3: a row of totals"),
        ("name,v1,v2,c1,c2,c3\na,1,2,2,3,4\nb,1,2,2,3,4\n", "its own name"),
        (FILES["json"].replace('{"', '{"costs": [], "'), "'costs' is there twice"),
        ("", "empty"),
        ("hello", "no known format"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_faults_are_named(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


def test_a_large_file_is_refused_unread(tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(text.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 400 MB"):
        dkp.read(tmp_path / "large")


def test_an_irregular_group_is_named_and_kept(tmp_path):
    with pytest.warns(dkp.IrregularGroupWarning, match=r"A1 .* \(1, counting from 0\)"):
        (instance,) = read(tmp_path, FILES["he"].replace("5,7,12", "5,70,12"))
    assert dkp.solve(instance).value == 90


def test_a_code_page_is_not_guessed_in_silence(tmp_path):
    content = ("name,Żółw\n" + FILES["csv"]).encode("cp1250")
    assert read(tmp_path, content, encoding="cp1250")[0].name == "Żółw"
    with pytest.warns(UserWarning, match="Windows-1252"):
        read(tmp_path, content)


def test_the_capacity_can_be_an_option(tmp_path):
    content = FILES["short csv"].replace("capacity,25\n", "")
    assert read(tmp_path, content, capacity=25) == [EXPECTED]


@pytest.mark.filterwarnings("ignore::dkp.IrregularGroupWarning")
@given(
    made=st.lists(instances(), min_size=1, max_size=3),
    name=st.sampled_from(["a b", "é_&<", "=1+1", "'=x", 'say "a,b"', "12", "weight"]),
    layout=st.sampled_from(["he", "lines", "csv", "json"]),
)
def test_what_is_written_reads_back(tmp_path_factory, made, name, layout):
    made = [dkp.Instance(i.values, i.costs, i.capacity, f"{name}{n}") for n, i in enumerate(made)]
    made = made[:1] if layout == "lines" else made
    path = tmp_path_factory.mktemp("files") / f"{name}0.x"
    dkp.write(path, made, layout)
    assert [(i, i.name) for i in dkp.read(path)] == [(i, i.name) for i in made]


def test_a_refused_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "out.txt"
    path.write_text("old")
    with pytest.raises(ValueError, match="cannot hold the name"):
        dkp.write(path, dkp.generate("weak", 2, name="two\nlines"))
    assert path.read_text() == "old"


CHINESE = {
    "keys": "例一：\n规模＝3×2\n背包容量：25\n"
    "价值：12，20，32，5，7，12。\n重量=10、15、21、4、6、9\n",
    "sentence": "例一:\n维数为3*2，容积为25。\n"
    "物品价值：\n12，20，32，5，7，12\n物品重量：\n10，15，21，4，6，9\n",
    "csv": "名称：例一\n价值1，价值2，重量1，重量2，重量3，容量\n"
    "12，20，10，15，21，25\n5，7，4，6，9\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", CHINESE)
@pytest.mark.parametrize("encoding", ["utf-8", "gbk", "utf-16"])
def test_chinese_headings_and_punctuation(tmp_path, layout, encoding):
    (found,) = read(tmp_path, CHINESE[layout].encode(encoding))
    assert (found, found.name) == (EXPECTED, "例一")


@given(seed=st.integers(0, 99), first=st.integers(0, 1), labelled=st.booleans())
def test_items_may_come_in_any_order(tmp_path_factory, seed, first, labelled):
    made = [dkp.generate("strong", 12, seed + n, name=name) for n, name in enumerate("ab")]
    rows = [
        f"{i.name};G{group};{item + first};"
        f"{i.values[group, item]};{i.costs[group, item]};{i.capacity}"
        for i in made
        for group in range(12)
        for item in range(3)
    ]
    random.Random(seed).shuffle(rows)
    header = f"instance;group;{'item' if labelled else 'note'};profit;cost;capacity"
    found = read(tmp_path_factory.mktemp("items"), "\n".join([header, *rows, ""]))
    assert sorted(found, key=lambda instance: instance.name) == made


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (FILES["an item a row"].replace("4,1,10,5\n", ""), "line 6: group 10 has 2 items, not 3"),
        (FILES["an item a row"].replace("4,1,10", "4,2,10"), "group 10 has one item twice"),
        ("25\n2\n12 10 20 15 32 21\n5 4 7 6 12 9\n", "line 3: six numbers a row need a header"),
        ("12,20,32,10,15,21\n", "line 1: six numbers a row need a header"),
        (
            FILES["csv"].replace("12,20", "12.99,20"),
            "'12.99' is not a whole number; .* --scale 100",
        ),
    ],
)
def test_a_message_says_what_to_do(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


PRICES = {
    "csv": "v1,v2,c1,c2,c3,capacity,groups\n0.29,1100.1,0.57,1100.1,1100.5,1200,1\n",
    "decimal comma": "v1;v2;c1;c2;c3;capacity\n0,29;1.100,10;0,57 €;1 100,1;1100,50;1200\n",
    "lines": "1\n1200\n0,29 1100,1 1100,39\n0,57 1100,1 1100,5\n",
    "he": "d=3*1, capacity 1200.\nProfits:\n0.29,1100.1,1100.39.\nWeights:\n0.57,1100.1,1100.5.\n",
    "json": '{"capacity":1200,"values":[[0.29,1100.1,1100.39]],"costs":[[0.57,1100.1,1100.5]]}',
}


@pytest.mark.parametrize("layout", PRICES)
def test_prices_are_scaled_exactly(tmp_path, layout):
    values, costs = [[29, 110_010, 110_039]], [[57, 110_010, 110_050]]  # 0.29 * 100 < 29 in floats
    assert read(tmp_path, PRICES[layout], scale=100) == [dkp.Instance(values, costs, 120_000)]
    assert read(tmp_path, PRICES[layout], scale=100, capacity=0.57)[0].capacity == 57
    with pytest.raises(ValueError, match="--scale 100"):
        read(tmp_path, PRICES[layout], scale=10)


@pytest.mark.parametrize("layout", ["he", "csv", "json"])
def test_a_damaged_instance_does_not_take_the_others_with_it(tmp_path, layout):
    made = [dkp.Instance([[1, n, n + 1]], [[2, 3, 4]], 9, f"i{n}") for n in (66, 77, 88)]
    dkp.write(tmp_path / "whole", made, layout)
    damaged = (tmp_path / "whole").read_text().replace("78", "-78")
    with pytest.warns(UserWarning, match="'-78' is negative .not among"):
        assert read(tmp_path, damaged, names=["i66", "i88"]) == made[::2]
    for names in (None, ["i66", "i77"]):
        with pytest.raises(ValueError, match="'-78' is negative"):
            read(tmp_path, damaged, names=names)


def test_a_folder_a_pattern_and_a_zip_are_read_in_natural_order(tmp_path, monkeypatch):
    made = [dkp.generate("weak", 300, n, name=f"a{n}") for n in (1, 2, 10)]
    with zipfile.ZipFile(tmp_path / "set.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for instance in reversed(made):
            dkp.write(tmp_path / f"set/{instance.name}.txt", instance, "lines")
            archive.write(tmp_path / f"set/{instance.name}.txt", f"Set III/{instance.name}.txt")
        archive.writestr("__MACOSX/Set III/._a1.txt", b"\0")
        archive.writestr("README.md", " " * 10**5)
    (tmp_path / "set/readme.txt").write_text("Ours")
    before = sorted(tmp_path.rglob("*"))
    for path in ("set", "set/*.txt", "set.zip", "*.zip"):
        assert [(i, i.name) for i in dkp.read(tmp_path / path)] == [(i, i.name) for i in made]
    assert sorted(tmp_path.rglob("*")) == before
    with pytest.raises(ValueError, match="matches no file"):
        dkp.read(tmp_path / "set/*.csv")
    with pytest.raises(ValueError, match="duplicate name 'a1'"):
        dkp.read(tmp_path)
    monkeypatch.setattr(text, "MAX_BYTES", 10**5)
    with pytest.raises(ValueError, match="unpacked, larger than the limit"):
        dkp.read(tmp_path / "set.zip")


@pytest.mark.parametrize(
    ("first", "second", "shown"),
    [
        ("SHOP", "Shop", "'Shop' and 'SHOP'"),
        ("Caf\u00e9", "Cafe\u0301", r"'Cafe\u0301' and 'Caf\xe9'"),
        ("a b", "a\u00a0 b", r"'a\xa0 b' and 'a b'"),
    ],
)
def test_two_spellings_of_a_name_are_both_shown(tmp_path, first, second, shown):
    rows = [f"{name},9,3,5,4,6,7\n" for name in (first, second, second)]
    file = tmp_path / "shop.csv"
    file.write_text("instance,capacity,value1,value2,cost1,cost2,cost3\n" + "".join(rows), "utf-8")
    with pytest.warns(UserWarning) as caught:
        assert [instance.groups for instance in dkp.read(file)] == [1, 2]
    (warning,) = caught
    assert f"line 3: {shown} of line 2 are read as two instances" in str(warning.message)
