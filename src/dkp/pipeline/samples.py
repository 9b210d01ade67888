"""Which stored runs are made again: a few by `replay`, and one before any table or figure."""

from collections import defaultdict

from dkp import __version__
from dkp.analysis.repeatability import family_of
from dkp.study.algorithms import AlgorithmEntry
from dkp.study.plan import Block, Plan
from dkp.study.storage.records import read_header
from dkp.study.storage.replays import Run, differing, verdicts


def why_not_repeatable(algorithm: AlgorithmEntry) -> str | None:
    if algorithm.outside:
        return "its runs were made elsewhere"
    if algorithm.budget and algorithm.budget.seconds:
        return "it has a budget of seconds"
    return None


def full_sample(plan: Plan) -> dict[AlgorithmEntry, list[Run]]:
    """Return up to three runs of each algorithm that can repeat, and any that have differed.

    The three are spread over the instances. Two have late seeds: the last of the first job and the
    last of all, which had most runs before them in their process.
    """
    study = plan.main
    instances = study.instances
    known = differing(plan)
    sample = {}
    for algorithm in study.where(lambda each: not why_not_repeatable(each)).algorithms:
        last = study.seeds if algorithm.stochastic else 1
        picks = [
            (instances[0], 1),
            (instances[len(instances) // 2], min(last, plan.config.seeds_per_job)),
            (instances[-1], last),
        ]
        runs = []
        for instance, seed in picks:
            blocks = plan.blocks(algorithm, instance, study.seeds)
            runs.append(Run(next(block for block in blocks if seed <= block.last), seed))
        runs += [run for run in known if run.block.algorithm == algorithm]
        sample[algorithm] = list(dict.fromkeys(runs))
    return sample


def _is_of_this_release(block: Block) -> bool:
    return not block.stored or read_header(block.path).get("versions", {}).get("dkp") == __version__


def spot_checks(plan: Plan) -> dict[AlgorithmEntry, Run]:
    """Return the one run that vouches for each algorithm of the user's that can repeat.

    The variants of a grid or an ablation share one. A run that has been made again stays the
    choice, so that more seeds, instances or variants cost no further check.
    """
    study = plan.main.where(lambda each: each.supervised and not why_not_repeatable(each))
    # Of the variants we take the last, which in an ablation has all the changes.
    from_the_end = {algorithm: place for place, algorithm in enumerate(study.algorithms[::-1])}
    families = {algorithm: family_of(algorithm) for algorithm in study.algorithms}
    checked = verdicts(plan)

    def preference(run: Run) -> tuple[int, ...]:
        block = run.block
        runs_before_it = run.seed - block.first
        return (
            run not in checked,
            block.instance.groups,
            from_the_end[block.algorithm],
            -runs_before_it,
            -run.seed,
        )

    last_of_each_job = [Run(block, min(block.last, study.seeds)) for block in plan.needed(study)]
    candidates = defaultdict(list)
    for run in (*last_of_each_job, *checked):
        if run.block.algorithm in families:
            candidates[families[run.block.algorithm]].append(run)
    chosen = {}
    for family, runs in candidates.items():
        for run in sorted(runs, key=preference):
            if _is_of_this_release(run.block):
                chosen[family] = run
                break
    return {each: chosen[family] for each, family in families.items() if family in chosen}
