"""Text files that are not UTF-8."""

import robfda

TEXT = "Spectra of May\nid,400,410,420\ncafé,1.5,2.5,2.0\nthé,2.5,1.5,3.0\n"


def test_windows_1252_adds_one_note_to_those_on_the_table(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text(TEXT, encoding="utf-8")
    plain = robfda.read_sample(path)
    assert "1 line above the table skipped." in plain.notes

    path.write_text(TEXT, encoding="cp1252")
    x = robfda.read_sample(path)
    assert x.labels.tolist() == ["café", "thé"]
    assert set(plain.notes) < set(x.notes)
    (added,) = set(x.notes) - set(plain.notes)
    assert "Windows-1252" in added
