from documents.blocks import Figure, Paragraph, Section, Table, numbered
from documents.columns import split_to_fit
from documents.pdf import render_pdf
from documents.plot_style import WIDE
from documents.workbook import render_workbook
from ilc.evaluation.pairs import own_pairs_table
from ilc.reports.sections import equivalence, groups, precision
from tests.documents.samples import document
from tests.ilc.test_plots import measurand_of, simulated_measurands


def tables(section, caption):
    return [b for b in section.blocks if isinstance(b, Table) and caption in str(b.caption)]


def texts(table):
    return [[cell.text + cell.mark for cell in row.cells] for row in table.rows]


def rows(section, caption):
    [table] = tables(section, caption)
    return texts(table)


def prose(section):
    return " ".join(str(b.text) for b in section.blocks if isinstance(b, Paragraph))


def test_a_section_with_nothing_to_say_has_no_blocks():
    plain = simulated_measurands(6, 2, replicates=1)
    assert [each.section(plain).blocks for each in (precision, groups, equivalence)] == [[]] * 3
    assert own_pairs_table(plain[0], "1") is None


def test_precision_rests_on_the_retained_replicates_alone():
    shown = measurand_of("1 3", "5 7", "9 11", "80 90", "<5", "6", left_out=["4"], sigma="1")
    section = precision.section([shown], "2")
    # By hand: s_r² = 2, s_L² = 16 − 2/2, and Algorithm S has ξ = 1.097 for duplicates.
    assert [row[2:] for row in rows(section, "Repeatability")] == [
        ["3", "2", "6.00", "1.41", "4.12", "3.96", "11.54", "1.55"]
    ]
    assert rows(section, "Replicates") == [
        ["1", "1", "3", "2.0", "1.41", "−1.00", "1.00"],
        ["2", "5", "7", "6.0", "1.41", "0.00", "1.00"],
        ["3", "9", "11", "10.0", "1.41", "1.00", "1.00"],
    ]
    assert [row.highlight for row in tables(section, "Replicates")[0].rows] == ["", "you", ""]
    assert "nothing else is removed automatically" in prose(section)


def test_the_outlier_tests_name_their_codes_beside_the_standard_s_critical_values():
    cells = [f"10.0{i} 10.1{i}" for i in range(6)]
    section = precision.section([measurand_of(*cells, "12.0 12.1", "9.0 11.2")])
    found = {name: rest for name, *rest in rows(section, "Cochran")}
    # C = 2.2²/(2.2² + 7 × 0.1²). ISO 5725-2 has 0.680 and 0.794, and 2.126 and 2.274 for Grubbs.
    code, statistic, *critical, finding = found["Cochran, largest spread"]
    assert (code, statistic, finding) == ("8", "0.9857", "outlier")
    assert [round(float(x), 2) for x in critical] == [0.68, 0.79]
    code, _statistic, *critical, finding = found["Grubbs, highest mean"]
    assert (code, finding) == ("7", "outlier")
    assert [round(float(x), 2) for x in critical] == [2.13, 2.27]
    assert found["Grubbs, lowest mean"][-1] == "passes"
    starred = [[cell.endswith("**") for cell in row[-2:]] for row in rows(section, "Replicates")]
    assert starred == [[False, False]] * 6 + [[True, False], [False, True]]


def test_a_long_table_is_printed_as_its_flagged_rows_and_kept_whole_for_the_workbook():
    measurands = simulated_measurands(200, 1, results={"9": "14 14.1"})
    section = precision.section(measurands, "2")
    short, whole = tables(section, "Replicates")
    assert (short.in_print, short.sheet, whole.in_print, len(whole.rows)) == (True, "", False, 200)
    flagged = [row for row in texts(whole) if row[0] == "2" or "**" in row[-2] + row[-1]]
    assert texts(short) == flagged
    assert {"2", "9"} <= {row[0] for row in flagged}
    assert "200 rows is in the workbook. Only those that are beyond the 1\xa0%" in prose(section)


def test_of_very_many_flagged_rows_the_furthest_out_are_printed():
    results = {str(code): f"{10 + code} ±1" for code in range(1, 171)}
    measurands = simulated_measurands(
        170, 1, method="certified", score="equivalence", results=results
    )
    section = equivalence.section(measurands)
    short, _whole = tables(section, "Degrees of equivalence")
    assert [row[0] for row in texts(short)] == [str(code) for code in range(91, 171)]
    assert "169 of them are not equivalent, and only the 80 furthest out" in prose(section)


def test_methods_are_summed_up_beside_the_assigned_value():
    results = ("10", "20", "11", "22", "12", "24")
    shown = measurand_of(*results, methods=["Titration", "Oven"], method="certified", sigma="1")
    found = [(*row[:4], *row[-2:]) for row in rows(groups.section([shown]), "method")]
    assert found == [
        ("Oven", "3", "11.00", "1.00", "11.00", "1.00"),
        ("Titration", "3", "22.00", "2.00", "22.00", "12.00"),
        ("All methods", "6", "16.50", "6.19", "16.00", "6.00"),
    ]


def test_degrees_of_equivalence_allow_for_a_result_s_own_part():
    results = ("9.9 ±0.2", "10.1 ±0.2", "11 ±0.2", "10.2", "<9")
    shown = measurand_of(*results, method="largest-consistent-subset", score="equivalence")
    section = equivalence.section([shown])
    # u_ref² = 0.01/2, so U(d) = 2√(0.01 ∓ 0.005); χ² = 2 on 1 degree of freedom.
    assert [row[3:] for row in texts(tables(section, "Degrees of equivalence")[0])] == [
        ["−0.100", "0.141", "−0.71", ""],
        ["0.100", "0.141", "0.71", ""],
        ["1.000", "0.245", "4.08*", "outside the consistent subset"],
        ["0.200", "", "", "no uncertainty was reported"],
        ["", "", "", "censored"],
    ]
    assert rows(section, "Consistency") == [["Analyte 1", "2", "2.00", "0.157", "1.41"]]
    assert "omits these codes: 3." in tables(section, "Consistency")[0].notes[0]
    assert rows(section, "between codes")[:2] == [
        ["1", "d", "", "−0.200", "−1.100*"],
        ["", "U", "", "0.283", "0.283"],
    ]
    assert any(isinstance(block, Figure) for block in section.blocks)
    assert "for information" not in prose(section)


def test_a_tie_between_subsets_is_reported():
    shown = measurand_of("9.8 ±0.2", "10 ±0.2", "10.25 ±0.2", method="largest-consistent-subset")
    section = equivalence.section([shown])
    [note] = tables(section, "Consistency")[0].notes
    assert note.endswith("codes: 3. Others as large, with no lower χ², omit: 1 in place of 3.")
    assert "the verdicts rest on another score" in prose(section)


def test_pairs_take_in_tau():
    shown = measurand_of("9 ±0.2", "11 ±0.2", method="dersimonian-laird")
    # τ² = 2 − 0.01, so U = 2√(2 × 0.01 + 2τ²) = 4.
    assert rows(equivalence.section([shown]), "Consistency")[0][2:4] == ["200.00", "<0.001*"]
    assert texts(own_pairs_table(shown, "2")) == [["1", "2.00", "4.00", "0.50"]]


def test_pairs_are_printed_while_they_fit_and_each_code_has_its_own_at_any_size():
    def pairs(laboratories):
        [shown] = simulated_measurands(laboratories, 1, method="weighted-mean")
        assert len(own_pairs_table(shown, "1").rows) == laboratories - 1
        section = equivalence.section([shown])
        return tables(section, "between codes"), prose(section)

    [table], said = pairs(12)
    assert (table.in_print, len(split_to_fit(table, WIDE)), "workbook" in said) == (True, 1, False)
    [table], said = pairs(31)
    assert (table.in_print, "are in the workbook" in said) == (False, True)
    none, said = pairs(101)
    assert (none, "too many pairs" in said) == ([], True)


def test_identical_results_and_odd_names_reach_the_pdf_and_the_workbook():
    text, results = "=$x$ %s #[", dict.fromkeys("123", "5 5 ±1")
    measurands = simulated_measurands(
        3, 1, results=results, method="paule-mandel", methods=[text], name=text, unit=text
    )
    sections: list[Section] = [
        each.section(measurands) for each in (precision, groups, equivalence)
    ]
    assert rows(sections[0], "Replicates")[0][-2:] == ["", ""]
    assert rows(sections[1], "method")[0][0] == text
    report = document(sections=numbered(sections))
    assert render_pdf(report).startswith(b"%PDF")
    assert render_workbook(report).startswith(b"PK")


def test_a_group_too_small_to_resist_an_outlier_gets_no_robust_figures():
    def robust(*results):
        shown = measurand_of(*results, methods=["Oven"], sigma="1")
        return rows(groups.section([shown]), "method")[0][4:6]

    assert robust("10", "11", "12", "9000") == ["", ""]
    assert 10 < float(robust("10", "11", "12", "11", "9000")[0]) < 14


def test_one_outlier_marks_the_precision_and_does_not_accuse_its_neighbour():
    cells = [f"10.0{i} 10.1{i}" for i in range(7)]
    section = precision.section([measurand_of(*cells, "20.0 20.1")])
    assert [row[1] for row in rows(section, "Cochran") if row[-1] == "outlier"] == ["8"]
    assert rows(section, "Repeatability")[0][0] == "Analyte 1‡"
    assert "include an outlier" in tables(section, "Repeatability")[0].notes[-1]
    assert rows(precision.section([measurand_of(*cells)]), "Repeatability")[0][0] == "Analyte 1"


def test_two_outliers_that_mask_each_other_are_found_as_a_pair():
    cells = [f"10.0{i} 10.1{i}" for i in range(7)]
    section = precision.section([measurand_of(*cells, "20.0 20.1", "20.2 20.3")])
    assert [row[1] for row in rows(section, "Cochran") if row[-1] == "outlier"] == ["9, 8"]
