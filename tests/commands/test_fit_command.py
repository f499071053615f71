import json

import pandas as pd
import pytest
from exports import KITCHENER_DROPPED, KITCHENER_FITS

from breaklab.cli import main
from breaklab.tables._reading.samples import UNTIDY, sample_paths


@pytest.fixture
def fit_json(capsys):
    def run(*arguments):
        assert main(["fit", *map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run


def test_kitchener_as_it_is(kitchener, fit_json):
    result = fit_json(*kitchener, "--from", 1997, "--to", 2022)
    assert (result["pipes"], result["breaks"]) == (15761, 1943)
    assert result["dropped"] == KITCHENER_DROPPED
    assert list(result["groups"]) == ["all"]
    groups = result["groups"] | result["materials"]
    for name, (pipes, breaks, *parameters, log_likelihood) in KITCHENER_FITS.items():
        group = groups[name]
        assert (group["pipes"], group["breaks"], group["identified"]) == (pipes, breaks, True)
        fitted = [group["lambda1"], group["p"], group["lambda2"]]
        assert fitted == pytest.approx(parameters, rel=3e-3 if name == "PVC" else 2e-5)
        assert group["log_likelihood"] == pytest.approx(log_likelihood, abs=0.006)
        assert bool(group["warnings"]) == (name == "PVC")
    iron = groups["CI"]
    assert (iron["pipes"], iron["breaks"], iron["identified"]) == (2177, 1354, False)
    assert (iron["lambda1"], iron["p"], iron["intervals"]["p"]) == (None, None, [0, None])
    assert iron["lambda2"] == pytest.approx(0.0705, abs=0.0005)
    assert "cannot determine the first-break law" in iron["warnings"][0]


def test_kitcheners_years_are_found_and_cast_iron_is_flagged(kitchener, capsys):
    assert main(["fit", *map(str, kitchener)]) == 0
    text = capsys.readouterr().out
    assert "taken as 1997 to 2022" in text
    assert "CI: These records cannot determine" in text
    assert "WATMAINID" in text


def test_kitchener_under_other_names_and_in_another_order(kitchener, fit_json, tmp_path):
    pipes, breaks = (pd.read_csv(path, dtype=str).iloc[:, ::-1] for path in kitchener)
    pipes = pipes.rename(columns={"WATMAINID": "k1", "INSTALLATION_DATE": "Date de pose"})
    breaks = breaks.rename(columns={"ASSETID": "k2", "INCIDENT_DATE": "Date du bris"})
    pipes.to_csv(tmp_path / "p.csv", sep=";", index=False, encoding="utf-16")
    breaks.to_excel(tmp_path / "b.xlsx", index=False)
    assert fit_json(tmp_path / "p.csv", tmp_path / "b.xlsx")["dropped"] == KITCHENER_DROPPED


def test_groups_and_saved_files(fit_json, tmp_path):
    out, dropped = tmp_path / "fits.xlsx", tmp_path / "dropped.csv"
    result = fit_json(*sample_paths(UNTIDY), "--by", "material", "--out", out, "--dropped", dropped)
    assert list(result["groups"]) == ["Fonte grise", "Fonte ductile", "PVC"]
    assert fit_json(*sample_paths(UNTIDY), "--by", "MATERIAU")["groups"] == result["groups"]
    saved = pd.read_excel(out).set_index("group")
    assert saved.loc["PVC", "p_high"] == pytest.approx(result["groups"]["PVC"]["intervals"]["p"][1])
    rows = pd.read_csv(dropped)
    assert rows["reason"].value_counts().to_dict() == result["dropped"]
    assert set(rows["breaks: Statut"][rows["reason"] == "cancelled"]) == {"Annulé"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.csv b.csv", "missing.csv: there is no such file"),
        (". b.csv", "cannot be read"),
        ("p.csv b.csv", "b.csv, column 'date': row 2 ('01/02/2003') could have"),
        ("p.csv b.csv --day-first --by material", "p.csv has no column 'material'"),
        ("p.csv b.csv --day-first --out p.csv", "is an input file"),
        ("p.csv b.csv --day-first --dropped ./b.csv", "is an input file"),
        ("p.csv b.csv --day-first --out x.csv --dropped x.csv", "two outputs"),
        ("p.csv b.csv --day-first --out x.pdf", ".csv or .xlsx"),
        ("p.csv b.csv --day-first --out nowhere/x.csv", "cannot be written"),
    ],
)
def test_bad_input_is_one_message_and_status_2(arguments, message, write, monkeypatch, capsys):
    pipes = write("p.csv", "id,laid\nA,1950\n")
    write("b.csv", "pipe,date\nA,01/02/2003\n")
    monkeypatch.chdir(pipes.parent)
    assert main(["fit", *arguments.split(), "--json"]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert pipes.read_text() == "id,laid\nA,1950\n"
