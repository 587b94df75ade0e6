"""The exports of fluorometers, and folders of files."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import robfda

EMISSION = np.arange(300, 312, 2.0)
EXCITATION = np.array([250.0, 255, 260])
VALUES = 10.05 + np.arange(6)[:, None] + np.arange(3) / 10
TRAILER = ["", "w_EX_250.00,", 'User : 5" cell', "[Excitation (nm)] , 250.0000"] * 5


def body(separator, end=""):
    rows = np.column_stack([EMISSION, VALUES])
    return [separator.join(f"{value:.2f}" for value in row) + end for row in rows]


def cary_pairs(mode="EX"):
    names = "".join(f"w_{mode}_{point:.2f},," for point in EXCITATION)
    rows = [
        "".join(f"{at:g},{v:.2f}," for v in row) for at, row in zip(EMISSION, VALUES, strict=True)
    ]
    return [names, "Wavelength (nm),Intensity (a.u.)," * 3, *rows, *TRAILER]


EXPORTS = {
    "Aqualog": [
        "Sample - Blank\t250\t255\t260",
        "nm\t\t\t",
        "Normalized by 1.5\t\t\t",
        *body("\t"),
    ],
    "Cary": cary_pairs(),
    "Cary Eclipse": [
        *("Wavelength (nm),Intensity (a.u.),Z Axis,", ",w_EX_250.00,w_EX_255.00,w_EX_260.00"),
        *(",1,2,3", *body(","), *TRAILER),
    ],
    "Edinburgh": [
        *("w", "", "Type;Emission Scan;Emission Scan;Emission Scan;", "Stop;310;310;310;"),
        *("Fixed/Offset;250.00;255.00;260.00;", "Yaxis;Counts;Counts;Counts;", "", *body(";", ";")),
    ],
    "Shimadzu": [
        f"{a:.1f}  \t{v:.2f}  " for s in VALUES.T for a, v in zip(EMISSION, s, strict=True)
    ],
}


def write(path, lines, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("".join(f"{line}\r\n" for line in lines).encode(encoding))
    return path


def read(path, name, **options):
    return robfda.read_sample(path, (None, EXCITATION) if name == "Shimadzu" else None, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", EXPORTS)
def test_exports(tmp_path, name, encoding):
    for well in ("a", "b"):
        write(tmp_path / f"{well}.txt", EXPORTS[name], encoding)
    x = read(tmp_path, name)
    assert_allclose(x.values, [VALUES, VALUES])
    assert_array_equal(x.grid[0], EMISSION)
    assert_array_equal(x.grid[1], EXCITATION)
    assert x.layout.axis_names == ("emission (nm)", "excitation (nm)")
    assert name in x.notes[0]
    # With this option every cell is read by itself, not by NumPy.
    assert_array_equal(read(tmp_path, name, decimal=".").values, x.values)
    assert_allclose(read(tmp_path / "a.txt", name).values, [VALUES])


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize(("old", "new"), [("12.15", "1x.15"), ("304", "3O4"), ("304", "314")])
def test_a_damaged_cell_is_named_by_its_line(tmp_path, name, old, new):
    lines = list(EXPORTS[name])
    row = max(k for k, line in enumerate(lines) if old in line)
    lines[row] = lines[row].replace(old, new, 1)
    with pytest.raises(ValueError, match=rf"w\.txt.*[Ll]ine ({row + 1}|{row + 2})\b"):
        read(write(tmp_path / "w.txt", lines), name)


@pytest.mark.parametrize("name", EXPORTS)
@pytest.mark.parametrize("n_lost", [2, 6, 9])
def test_a_file_cut_within_a_line_is_refused(tmp_path, name, n_lost):
    text = "\n".join(EXPORTS[name])
    (tmp_path / "w.txt").write_text(text[: text.index("15.25") + 5 - n_lost])
    with pytest.raises(ValueError, match=r"w\.txt.*[Ll]ine \d"):
        read(tmp_path / "w.txt", name)


def test_edinburgh_scans_that_start_late_or_stop_early(tmp_path):
    late = [line.replace("10.15;10.25", " ; ") for line in EXPORTS["Edinburgh"]]
    assert robfda.read_sample(write(tmp_path / "w.txt", late)).mask.sum() == 16
    with pytest.warns(UserWarning, match="at 308 nm, but its settings say 310"):
        robfda.read_sample(write(tmp_path / "w.txt", late[:-1]))


def test_a_single_edinburgh_scan_is_a_curve(tmp_path):
    lines = [";".join(line.split(";")[:2]) for line in EXPORTS["Edinburgh"]]
    assert_allclose(robfda.read_sample(write(tmp_path / "w.txt", lines)).values, [VALUES[:, 0]])


@pytest.mark.parametrize("name", ["Aqualog", "Cary", "Cary Eclipse"])
def test_a_title_and_a_european_spreadsheet(tmp_path, name):
    lines = [re.sub("[,\t]", ";", line).replace(".", ",") for line in EXPORTS[name]]
    x = robfda.read_sample(write(tmp_path / "w.csv", ["River water", "", *lines]))
    assert_allclose(x.values, [VALUES])


def test_the_mode_of_a_scan_names_the_axes(tmp_path):
    x = robfda.read_sample(write(tmp_path / "w.csv", cary_pairs("EM")))
    assert_allclose(x.values, [VALUES.T])
    assert_array_equal(x.grid[0], EXCITATION)
    x = robfda.read_sample(write(tmp_path / "w.csv", cary_pairs("SYN")))
    assert x.layout.axis_names == ("excitation (nm)", "offset (nm)")


def test_stacked_scans_need_their_excitation(tmp_path):
    write(tmp_path / "w.txt", EXPORTS["Shimadzu"])
    for grid in (None, [250, 255]):
        with pytest.raises(ValueError, match="3 scans.*excitation"):
            robfda.read_sample(tmp_path, grid)
    assert_allclose(robfda.read_sample(tmp_path, EXCITATION).values, [VALUES])


def test_format_overrides_the_guess(tmp_path):
    write(tmp_path / "w.txt", ["\t250\t255\t260", *body("\t")])
    assert robfda.read_sample(tmp_path).layout.axis_names[0] != "emission (nm)"
    assert robfda.read_sample(tmp_path, format="aqualog").layout.axis_names[0] == "emission (nm)"
    with pytest.raises(ValueError, match="Fixed/Offset"):
        robfda.read_sample(tmp_path, format="edinburgh")
    with pytest.raises(ValueError, match="format"):
        robfda.read_sample(tmp_path, format="horiba")


def test_a_caption_under_the_header_of_a_matrix(tmp_path):
    write(tmp_path / "w.txt", ['"Reading"\t250\t255\t260', '"Source"', *body("\t")])
    assert_allclose(robfda.read_sample(tmp_path).values, [VALUES])


def line_at(points):
    return [f"{point},{2 * point}" for point in points]


def test_a_pattern_decides_which_files_count(tmp_path):
    for name in ("one/day/a.dpt", "two/b.dpt"):
        write(tmp_path / name, line_at([1.5, 2, 3]))
    assert robfda.read_sample(tmp_path / "**" / "*.dpt").labels.tolist() == ["a", "b"]
    with pytest.raises(ValueError, match=r"subfolders one, two.*\*\*"):
        robfda.read_sample(tmp_path)
    with pytest.raises(ValueError, match=r"\*\.dpt"):
        robfda.read_sample(tmp_path / "two")


def test_spectra_in_one_column(tmp_path):
    write(tmp_path / "a.csv", ["absorbance", 0.5, 0.25, 0.75])
    write(tmp_path / "b.csv", [1.5, 1.25, 1.75])
    x = robfda.read_sample(tmp_path, [3, 2, 1])
    assert_array_equal(x.values, [[0.5, 0.25, 0.75], [1.5, 1.25, 1.75]])
    assert_array_equal(x.grid, [3, 2, 1])


def test_different_grids_are_resampled_only_on_request(tmp_path):
    points = np.arange(410.0, 399, -2)
    write(tmp_path / "a.csv", line_at(points))
    write(tmp_path / "b.csv", line_at(points + 0.003))
    with pytest.raises(ValueError, match=r"b\.csv.*by up to 0\.003.*grid="):
        robfda.read_sample(tmp_path)
    x = robfda.read_sample(tmp_path, [401, 404, 408.5])
    assert_allclose(x.values, [[802, 808, 817]] * 2)
    assert "resampled" in x.notes[0]
    assert_allclose(robfda.read_sample(tmp_path, points).values[1, -1], 800.006)
    with pytest.raises(ValueError, match="reaches beyond"):
        robfda.read_sample(tmp_path, [390, 404])


def test_progress_over_files(tmp_path, capsys):
    for well in "ab":
        write(tmp_path / f"{well}.txt", EXPORTS["Aqualog"])
    robfda.read_sample(tmp_path, progress=True)
    assert "Files" in capsys.readouterr().err
