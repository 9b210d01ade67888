"""How LaTeX spells characters beyond ASCII, so that they print in any engine, with no package.

`dkp verify` reads the spellings back. So no two are alike, and one that was released must stay.
"""

# ruff: noqa: RUF001

import string
import unicodedata
from collections.abc import Iterator

_GREEK = (
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa "
    "λlambda μmu νnu ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi "
    "ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega"
)
_SIGNS = (
    "≤leq ≥geq ≠neq ≈approx ≡equiv ∼sim ≃simeq ≅cong ∝propto ≪ll ≫gg ≺prec ≻succ ⪯preceq ⪰succeq "
    "±pm ∓mp ×times ÷div ⋅cdot ∗ast ∘circ •bullet ⋆star ⊕oplus ⊖ominus ⊗otimes ⊙odot √surd "
    "∞infty ∂partial ∇nabla ∑sum ∏prod ∫int ℓell ℵaleph ∠angle ⊥perp ⊤top ∣mid ∥parallel ‖Vert "
    "∈in ∉notin ∋ni ⊂subset ⊃supset ⊆subseteq ⊇supseteq ∪cup ∩cap ∖setminus ∅emptyset "
    "∀forall ∃exists ¬neg ∧wedge ∨vee ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil ⟨langle ⟩rangle ⋯cdots "
    "→rightarrow ←leftarrow ↔leftrightarrow ↑uparrow ↓downarrow ↕updownarrow ↗nearrow ↘searrow "
    "⇒Rightarrow ⇐Leftarrow ⇔Leftrightarrow ↦mapsto △bigtriangleup ▽bigtriangledown ⋄diamond"
)
_OF_TEXT = (
    "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi §S ¶P £pounds €texteuro ©copyright ®textregistered "
    "™texttrademark ‰textperthousand …dots –textendash —textemdash ‘textquoteleft ’textquoteright "
    "“textquotedblleft ”textquotedblright ¡textexclamdown ¿textquestiondown"
)
_FORMULAS = {
    "−": "-",
    "°": r"^\circ",
    "′": r"^\prime",
    "″": r"^{\prime\prime}",
    "½": r"\frac{1}{2}",
    "⅓": r"\frac{1}{3}",
    "⅔": r"\frac{2}{3}",
    "¼": r"\frac{1}{4}",
    "¾": r"\frac{3}{4}",
    "ο": "o",
}
_GREEK_CAPITALS = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))  # they look Latin
# The fonts of amssymb come with every LaTeX, and can be used without the package.
_AMS_FONTS = {
    "msa": {"✓": 88, "⩽": 54, "⩾": 62, "≲": 46, "≳": 38, "□": 3, "■": 4, "▲": 78, "▼": 72, "★": 70},
    "msb": {"ℕ": 78, "ℚ": 81, "ℝ": 82, "ℤ": 90},
}
_ACCENTS = {
    "\N{COMBINING GRAVE ACCENT}": "`",
    "\N{COMBINING ACUTE ACCENT}": "'",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "^",
    "\N{COMBINING TILDE}": "~",
    "\N{COMBINING MACRON}": "=",
    "\N{COMBINING BREVE}": "u",
    "\N{COMBINING DOT ABOVE}": ".",
    "\N{COMBINING DIAERESIS}": '"',
    "\N{COMBINING RING ABOVE}": "r",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "H",
    "\N{COMBINING CARON}": "v",
    "\N{COMBINING DOT BELOW}": "d",
    "\N{COMBINING CEDILLA}": "c",
    "\N{COMBINING COMMA BELOW}": "textcommabelow",
}
# LuaLaTeX's usual font has these two on no other letters.
_ONLY_ON = {"c": "CcSsTtGgKkLlNnRr", "textcommabelow": "SsTt"}
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ⁱⁿᵏᵗᵀ", "0123456789+-=()inktT", strict=True))
_LOWERED = dict(zip("₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑᵢⱼₖₘₙₚₜₓ", "0123456789+-=()aeijkmnptx", strict=True))
# Each of these prints as another character does.
_LOOKALIKES = {
    "\N{MICRO SIGN}": "μ",
    "\N{OHM SIGN}": "Ω",
    "\N{INCREMENT}": "Δ",
    "\N{MIDDLE DOT}": "⋅",
    "\N{BULLET OPERATOR}": "•",
    "\N{HEAVY CHECK MARK}": "✓",
    "\N{BALLOT X}": "×",
}


def _commands(table: str) -> Iterator[tuple[str, str]]:
    """Yield each character of a table whose words are a character and the name of its command."""
    for word in table.split():
        yield word[0], "\\" + word[1:]


def _formulas() -> dict[str, str]:
    formulas = dict(_commands(f"{_GREEK} {_SIGNS}")) | _FORMULAS
    formulas |= {greek: rf"\mathrm{{{latin}}}" for greek, latin in _GREEK_CAPITALS.items()}
    formulas |= {raised: f"^{{{plain}}}" for raised, plain in _RAISED.items()}
    formulas |= {lowered: f"_{{{plain}}}" for lowered, plain in _LOWERED.items()}
    for accented in "άέήίόύώ":
        plain = unicodedata.normalize("NFD", accented)[0]
        formulas[accented] = rf"\acute{{{formulas[plain]}}}"
    return formulas


def _spellings() -> dict[str, str]:
    """Return LaTeX by character. An empty group at its end tells apart two that print alike."""
    found = {character: rf"\ensuremath{{{code}}}" for character, code in _formulas().items()}
    found |= {character: command + "{}" for character, command in _commands(_OF_TEXT)}
    for font, places in _AMS_FONTS.items():
        for character, place in places.items():
            found[character] = rf"{{\usefont{{U}}{{{font}}}{{m}}{{n}}\symbol{{{place}}}}}"
    for accent, command in _ACCENTS.items():
        for letter in _ONLY_ON.get(command, string.ascii_letters):
            code = rf"\{command}{{{letter}}}"
            found[unicodedata.normalize("NFC", letter + accent)] = code
            found[letter + accent] = code + "{}"  # as macOS writes the names of files
    return found | {character: found[other] + "{}" for character, other in _LOOKALIKES.items()}


SPELLINGS = _spellings()
