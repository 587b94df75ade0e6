"""The calibration table: the level, coverage, power and caveats of every p-value and band.

Run ``python benchmarks/calibration.py``, or name some parts. ``--samples`` sets the number of
samples of a row, and ``--designs`` picks rows by a regular expression. Real curves are read from
the folder that ROBFDA_DATA names, and skipped without it.

All figures are in per cent, at the nominal level of 5%. The level, the coverage and the caveats
come from samples without an effect, and the power from a quarter as many with one. A row misses
the target if its level is over 7.5 or its coverage under 92, unless 90 of 100 fits have a caveat.
"""

import argparse
import re
import zlib

import designs
import numpy as np
import pandas as pd
from loky import get_reusable_executor
from ordinary_tests import components_pvalue, largest_f_pvalue

import robfda
from robfda.notes import caveats

LEVEL = 0.05
N_RESAMPLES = 199
SAMPLES_PER_TASK = 50
COLUMNS = ["level", "coverage", "power", "caveats"]


def outcome(pvalue=np.nan, covers=np.nan, notes=()):
    """Return whether a test rejects, whether its band covers, and whether it has a caveat."""
    return [np.nan if np.isnan(pvalue) else pvalue <= LEVEL, covers, bool(caveats(notes))]


def covers(band, truth=0):
    return np.all((band.lower <= truth) & (truth <= band.upper))


def linear_model(study, rng):
    covariates = None if study.z is None else {"z": study.z, **study.others}
    interactions = [("z", study.interaction)] if study.interaction else []
    options = {"subjects": study.subjects, "n_resamples": N_RESAMPLES, "rng": rng}
    fit = robfda.trimmed_lm(study.x, covariates, interactions=interactions, **options)
    if study.z is not None and study.z.dtype.kind == "U":
        effects = fit.contrasts("z").effects.values()
        return outcome(fit.pvalues["z"], all(map(covers, effects)), fit.notes)
    if study.z is None:
        effect = fit.mean()
    elif study.interaction:
        effect = fit.effect("z", at={study.interaction: True}, minus={study.interaction: False})
    else:
        effect = fit.effect("z")
    return outcome(effect.pvalue, covers(effect), effect.notes)


def comparison(study, rng):
    found = robfda.compare_groups(study.x, study.z, n_permutations=N_RESAMPLES, rng=rng)
    return outcome(found.pvalue, all(map(covers, found.contrasts().effects.values())), found.notes)


def comparison_of_spreads(study, rng):
    found = robfda.compare_groups(study.x, study.z, test="spread", n_permutations=99, rng=rng)
    return outcome(found.pvalue, notes=found.notes)


def comparison_in_blocks(study, rng):
    options = {"blocks": study.subjects, "n_permutations": N_RESAMPLES, "rng": rng}
    found = robfda.compare_groups(study.x, study.z, **options)
    return outcome(found.pvalue, covers(found.effect()), found.notes)


def bootstrap(study, rng):
    band = robfda.bootstrap_band(study.x, n_resamples=2 * N_RESAMPLES, rng=rng, workers=1)
    return outcome(float(covers(band)), covers(band), band.notes)


def ordinary(study, rng):
    """Test by permutations or, with subjects, by a mixed model."""
    tested = study.regressor(study.z)[:, None]
    others = [] if study.z is None else [np.ones(len(tested)), *study.others.values()]
    if study.interaction:
        others.append(study.z)
    if study.z is not None and study.z.dtype.kind == "U":
        tested = 1.0 * (study.z[:, None] == np.unique(study.z)[1:])
    others = np.reshape(others, (-1, len(tested))).T
    return outcome(largest_f_pvalue(study.x, tested, others, study.subjects, rng))


def paired(study, rng):
    """Test the differences of the subjects' means by flipping their signs."""
    means = pd.DataFrame(study.x).groupby([study.z, study.subjects]).mean()
    differences = (means.loc[True] - means.loc[False]).dropna().to_numpy()
    return ordinary(designs.Study(differences, None), rng)


def tests_of(design, methods):
    """Return a function that draws one study, and applies each method to it."""

    def run(rng, has_effect):
        study = design(rng).with_effect() if has_effect else design(rng)
        return {name: method(study, rng) for name, method in methods.items()}

    return run


def independent_rows():
    for name, design in designs.INDEPENDENT.items():
        methods = {"trimmed_lm": linear_model, "compare_groups": comparison, "ordinary": ordinary}
        yield name, tests_of(design, methods)


def spread_rows():
    """Test the spreads. The effect is one of location, so the "power" is a level too."""
    for name in ("20 against 20", "t3", "10 against 70, log-normal", "25% outliers in one"):
        yield name, tests_of(designs.INDEPENDENT[name], {"test='spread'": comparison_of_spreads})


def covariate_rows():
    for name, design in designs.WITH_COVARIATES.items():
        yield name, tests_of(design, {"trimmed_lm": linear_model, "ordinary": ordinary})


def repeated_rows():
    """With subjects, compare_groups is trimmed_lm, and so needs no rows of its own."""
    for name, design in designs.REPEATED.items():
        methods = {"trimmed_lm": linear_model, "ordinary": ordinary}
        if re.search("pairs|trials|ERPs|walking", name):
            methods["ordinary, paired"] = paired
        if re.search("pairs|drop", name):
            methods["compare_groups(blocks=)"] = comparison_in_blocks
        yield name, tests_of(design, methods)


def one_sample_rows():
    """Leave out bootstrap_band for skewed curves, whose trimmed mean is not 0."""
    for name, design in designs.ONE_SAMPLE.items():
        methods = {"trimmed_lm": linear_model, "ordinary": ordinary}
        if not re.search("log-normal|counts|Real", name):
            methods["bootstrap_band"] = bootstrap
        yield name, tests_of(design, methods)


def regression_rows():
    for name, design in designs.PREDICTION.items():

        def run(rng, has_effect, design=design):
            x, y, options, signal = design(rng)
            y = y + has_effect * signal
            fit = robfda.trimmed_regression(x, y, **options)
            return {
                "trimmed_regression": outcome(fit.pvalue, notes=fit.notes),
                "ordinary": outcome(components_pvalue(x, y, options["covariates"])),
            }

        yield name, run


def sparse_rows():
    """Where the effect is early, the coverage is measured with it, and there is no level."""
    for name, design in designs.SPARSE.items():

        def run(rng, has_effect, design=design, is_early="early" in name):
            table, effect_at = design(rng)
            size = has_effect or is_early
            table["x"] += size * table["arm"] * effect_at(table["t"])
            fit = robfda.irregular_pca(table, id="id", at="t", value="x", groups="arm")
            effect = fit.effect(True, False)
            pvalue = np.nan if is_early and not has_effect else effect.pvalue
            is_covered = covers(effect, size * effect_at(effect.grid))
            return {"irregular_pca": outcome(pvalue, is_covered, effect.notes)}

        yield name, run


def shares_of(pvalues=None, is_covered=np.nan, notes=()):
    flagged = np.nan if pvalues is None else np.mean(pvalues <= LEVEL)
    return [flagged, np.mean(is_covered), bool(caveats(notes))]


def observation_rows():
    """Each curve has a p-value of its own. The effect is a bump of 4 sd on the new curves."""
    noises = {
        "Gaussian": designs.gaussian,
        "t3": designs.student,
        "Log-normal": designs.log_normal,
        "Real days": lambda n, rng: rng.permutation(designs.real_curves("demand")[0])[:n],
        "Real, held out": lambda n, rng: designs.held_out(rng, sizes=(60, 10)).x,
    }
    for name, noise in noises.items():

        def run(rng, has_effect, noise=noise):
            x, new = np.split(noise(80, rng), [60])
            new = new + 4 * has_effect * designs.bump(x.shape[1])
            results = {
                "detect_outliers": robfda.detect_outliers(x).predict(new),
                "conformal_outliers": robfda.conformal_outliers(new, x),
            }
            band = robfda.prediction_band(x, 1 - LEVEL)
            is_inside = ((band.lower <= new) & (new <= band.upper)).all(axis=1)
            classes = robfda.trimmed_classifier(x, np.arange(60) % 2, n_neighbors=3).classify(new)
            return {
                **{key: shares_of(one.pvalues, notes=one.notes) for key, one in results.items()},
                "prediction_band": shares_of(1.0 * is_inside, is_inside, band.notes),
                "classify": shares_of(classes.pvalues[:, 0], notes=classes.notes),
            }

        yield name, run


def subject_rows():
    """Each sparse subject has a p-value, and a pointwise band for its curve. There is no effect."""
    for n in (15, 40, 200):

        def run(rng, has_effect, n=n):
            if has_effect:
                return {}
            who = np.repeat(np.arange(n), rng.integers(4, 9, n))
            t, scores = rng.random(len(who)), rng.normal(0, [1.4, 1], (n, 2))
            x = np.sum(scores[who] * np.sin(np.pi * np.outer(t, [1, 2])), axis=1)
            table = {"id": who, "t": t, "x": x + rng.normal(0, 0.25, len(t))}
            fit = robfda.irregular_pca(table, id="id", at="t", value="x")
            truth = scores @ np.sin(np.pi * np.outer([1, 2], fit.grid))
            is_covered = (fit.lower <= truth) & (truth <= fit.upper)
            return {"irregular_pca": shares_of(fit.pvalues, is_covered, fit.notes)}

        yield f"{n} sparse subjects", run


PARTS = {
    "independent": independent_rows,
    "spread": spread_rows,
    "covariates": covariate_rows,
    "repeated": repeated_rows,
    "one_sample": one_sample_rows,
    "regression": regression_rows,
    "sparse": sparse_rows,
    "observations": observation_rows,
    "subjects": subject_rows,
}


def simulate(name, run, numbers):
    """Return a record for each method in each of some samples, which have their own seeds."""
    records = []
    for number in numbers:
        rng = np.random.default_rng([zlib.crc32(name.encode()), number])
        with_effect = run(rng, True) if number % 4 == 0 else {}
        for method, (rejects, is_covered, has_caveat) in run(rng, False).items():
            power = with_effect.get(method, [np.nan])[0]
            records.append([method, rejects, is_covered, power, has_caveat])
    return records


def print_row(name, records):
    table = pd.DataFrame(records, columns=["method", *COLUMNS]).set_index("method").astype(float)
    for method, row in (100 * table.groupby("method", sort=False).mean()).iterrows():
        is_off = row["level"] > 7.5 or row["coverage"] < 92
        verdict = "" if not is_off else "caveat" if row["caveats"] >= 90 else "MISS"
        cells = "".join(f"{value:10.1f}" if value >= 0 else " " * 10 for value in row)
        print(f"{name:46}{method:24}{cells}  {verdict * ('ordinary' not in method)}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=", ".join(PARTS))
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--designs", default="")
    options = parser.parse_args()
    executor = get_reusable_executor(env={"OPENBLAS_NUM_THREADS": "1", "LOKY_MAX_CPU_COUNT": "1"})
    tasks = np.array_split(range(options.samples), max(options.samples // SAMPLES_PER_TASK, 2))
    for part in options.parts or PARTS:
        print(f"\n{part:70}" + "".join(f"{column:>10}" for column in COLUMNS))
        for name, run in PARTS[part]():
            if name.startswith("Real") and not (designs.DATA / "designs").is_dir():
                print(f"{name}: skipped, since ROBFDA_DATA names no folder with designs/.")
            elif re.search(options.designs, name):
                futures = [executor.submit(simulate, name, run, numbers) for numbers in tasks]
                print_row(name, [record for future in futures for record in future.result()])


if __name__ == "__main__":
    main()
