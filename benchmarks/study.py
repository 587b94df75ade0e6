"""Run the paper's full study and compare every cell with the published value.

python benchmarks/study.py              # the twelve estimators, and the published band-depth ties
python benchmarks/study.py --reweighted # with reweighting as a thirteenth
"""

import argparse
import time

import robfda

# Under t1 these keep a Cauchy outlier often enough for their error to have no expectation.
NO_EXPECTATION = ["classical", "adaptive", "band20_published", "band50_published"]


def report(study):
    cells = study.compare()
    infinite = cells.eval("target == 'location' and scenario == 't1'")
    infinite &= cells["estimator"].isin(NO_EXPECTATION)
    order_free = cells["estimator"].isin(["band20", "band50"])
    adaptive = cells["estimator"] == "adaptive"
    published_ties = cells["estimator"].str.endswith("_published")
    cells["agrees"] |= adaptive & (cells["error"] < cells["published"])
    groups = {
        "Nine estimators, within tolerance": ~(adaptive | order_free | published_ties),
        "Band depth with the published ties, within tolerance": published_ties,
        "Adaptive, within tolerance or better": adaptive,
    }
    for title, members in groups.items():
        group = cells[members & ~infinite]
        print(f"\n{title}: {group['agrees'].sum()} of {len(group)}")
        if not group["agrees"].all():
            print(group[~group["agrees"]].round(3).to_string(index=False))
    print("\nNo finite expectation, so not compared:")
    print(cells[infinite].drop(columns="agrees").round(2).to_string(index=False))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replications", type=int, default=2000)
    parser.add_argument("--reweighted", action="store_true")
    arguments = parser.parse_args()
    started = time.perf_counter()
    study = robfda.simulate.run_study(
        arguments.replications,
        extra=["reweighted"] * arguments.reweighted,
        published_ties=not arguments.reweighted,
        rng=2012,
    )
    print(study.summary())
    if not arguments.reweighted:
        report(study)
    print(f"\nTime: {(time.perf_counter() - started) / 60:.1f} minutes")
