"""Only this assignment's cells change. Ann has 4.5 of the 6.5 points, and Bob has 3.5."""

import pytest

from tests.grading.cohort import PARTLY, RIGHT, folder_of, released, zip_of


@pytest.fixture
def fill(grade, tmp_path):
    """Return the filled gradebook. Cy handed in nothing that can be run."""

    def fill(export, encoding="utf-8", **options):
        (tmp_path / "export.csv").write_bytes(export.encode(encoding))
        folder = folder_of(tmp_path, ann=RIGHT, bob=PARTLY, cy=b"%PDF")
        grade(folder, gradebook=tmp_path / "export.csv", **options)
        return (tmp_path / "out/gradebook.csv").read_bytes().decode(encoding)

    return fill


def canvas(maximum, ann="", bob="", cy="1"):
    return (
        f"Student,ID,Quiz (7),Frozen (8)\n    Points Possible,,5.00,{maximum}\n"
        f"Ann,ann,1,{ann}\nBob,bob,2,{bob}\nCy,cy,3,{cy}\nDee,dee,4,2\n"
    )


@pytest.mark.parametrize(
    ("maximum", "ann", "bob", "scaled"),
    [
        ("6.50", "4.5", "3.5", False),
        ("", "4.5", "3.5", False),
        ("0.00", "4.5", "3.5", False),
        ("10", "6.92", "5.38", True),  # 6.9231 and 5.3846
        ("100.00", "69.23", "53.85", True),  # 69.231 and 53.846
        ("1", "0.69", "0.54", True),
    ],
)
def test_scores_are_scaled_to_the_maximum_with_two_decimals(fill, grade, maximum, ann, bob, scaled):
    assert fill(canvas(maximum)) == canvas(maximum, ann, bob)
    assert ("were scaled" in grade.report[-1]) == scaled


def test_an_excused_student_stays_excused_and_an_old_grade_is_replaced(fill):
    assert fill(canvas("6.5", "EX", "6")) == canvas("6.5", "EX", "3.5")


def test_a_student_who_was_not_graded_gets_no_zero(fill):
    assert fill(canvas("6.5", cy="")) == canvas("6.5", "4.5", "3.5", cy="")


@pytest.mark.parametrize(("delimiter", "cell"), [(";", "{}"), (",", '"{}"'), ("\t", "{}")])
def test_a_worksheet_with_decimal_commas_gets_them(fill, delimiter, cell):
    def worksheet(*grades):
        rows = [["Identifier", "Grade", "Maximum Grade"]]
        rows += [[n, g, cell.format("10,00")] for n, g in zip(["ann", "bob"], grades, strict=True)]
        return "\n".join(map(delimiter.join, rows))

    assert fill(worksheet("", "")) == worksheet(cell.format("6,92"), cell.format("5,38"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_every_other_byte_is_kept(fill, encoding, end):
    export = (
        'Student,"ID",Notes,Frozen,After\n"Bée, Ann" , ann ,"two\nlines, ""5 €""",{},"x"\n\n'
        'Bob,"bob",5" disk,{}, 007'
    ).replace("\n", end)
    assert fill(export.format('""', ""), encoding) == export.format(4.5, 3.5)


def test_a_line_that_names_the_separator_is_kept(fill):
    export = "sep=;\r\nID;Frozen\r\nann;{}\r\nbob{}\r\n"
    assert fill(export.format("", "")) == export.format(4.5, ";3.5")


@pytest.mark.parametrize("rest", ["\nbob,\n", '\nbob,"x"\n', ""])
def test_a_stray_quote_is_refused_by_its_line(fill, rest):
    with pytest.raises(ValueError, match=r"export\.csv: Line 2 is not valid CSV"):
        fill('ID,Frozen\nann,"' + rest)


def test_the_column_can_be_named(fill):
    export = "ID,Frozen (8),Week 4 (9)\nann,1,{}\nbob,2,{}\n"
    assert fill(export.format("", ""), column="week 4") == export.format(4.5, 3.5)


def test_another_assignments_column_is_left_alone_even_if_it_is_blank_and_the_only_one(fill):
    export = "ID,Midterm exam (77){}\nann,{}\nbob,{}\n"
    assert fill(export.format("", "", "")) == export.format(",frozen", ",4.5", ",3.5")


def test_a_new_column_states_its_maximum(fill, grade):
    export = "Student,ID,A (1),B (2){}\nPoints Possible,,5,5{}\nAnn,ann,,{}\nBob,bob{}\nD,d,,{}\n"
    filled = export.format(",frozen", ",6.5", ",4.5", ",,,3.5", ",")
    assert fill(export.format(*[""] * 5)) == filled
    assert "one is new" in grade.report[-1]


def test_two_columns_of_this_name_are_refused(fill):
    with pytest.raises(ValueError, match="2 columns"):
        fill("ID,Frozen (8),Frozen (9)\nann,,\n")


def test_a_doubtful_row_is_left_to_the_lecturer(fill, grade):
    export = "Student,ID,Frozen\nAnn,1,\nAnn,2,\nBob,3,{}\n"
    assert fill(export.format("")) == export.format(3.5)
    assert "No single row matches ann." in grade.report[-1]


def test_two_students_never_share_a_row(fill, grade):
    export = "ID,Username,Frozen\nann,bob,\n"
    assert fill(export) == export
    assert "No single row matches ann and bob." in grade.report[-1]


def test_the_export_itself_is_never_overwritten(grade, tmp_path):
    with pytest.raises(ValueError, match="would be overwritten"):
        grade(folder_of(tmp_path, ann=RIGHT), gradebook=tmp_path / "out/gradebook.csv")


def test_the_column_the_scale_and_the_count_are_always_told(fill, grade):
    fill(canvas("100", ann="50"))
    assert 'Filled 2 cells in the column "Frozen (8)", out of 100.' in grade.report
    assert "Of those cells, 1 held another grade before." in grade.report
    fill(canvas(""))
    assert "in raw points out of 6.5: the file states no maximum" in " ".join(grade.report)


def test_a_maximum_can_be_given_but_not_against_the_files(fill):
    assert fill(canvas(""), maximum=13) == canvas("", 9, 7)
    assert fill(canvas("13.00"), maximum=13) == canvas("13.00", 9, 7)
    with pytest.raises(ValueError, match="states a maximum of 10, and --gradebook-max gives 13"):
        fill(canvas("10"), maximum=13)
    with pytest.raises(ValueError, match="--gradebook-max must be"):
        fill(canvas(""), maximum=0)


@pytest.mark.parametrize(
    ("export", "ann"),
    [
        ("ID,Student,Frozen (8)\n,  Points Possible,100\nann,Ann,{}\n", "69.23"),
        ("ID;Student;Quiz (7);Frozen (8)\n;Points Possible;5,00;100\nann;Bee, Ann;;{}\n", "69,23"),
        ("ID;Quiz;Frozen\nann;2,50;{}\n", "4,5"),
        ('Student,ID,Frozen (8)\nPoints Possible,,"1,300.00"\nAnn,ann,{}\n', "900"),
        ("Student;ID;Frozen (8)\nPoints Possible;;1.000,00\nAnn;ann;{}\n", "692,31"),
    ],
)
def test_the_maximum_and_the_decimal_mark_are_the_files_own(fill, export, ann):
    assert fill(export.format("")) == export.format(ann)


WORKSHEETS = {
    "German": (
        "ID|Vollständiger Name|E-Mail-Adresse|Status|Bewertung|Bestwertung|Änderbar|Geändert\n"
        "Teilnehmer/in21|Zoë Ash|z@x.org|Abgegeben - 2 Stunden zu spät|{}|13,00|Ja|2. Mai, 10:00\n"
        "Teilnehmer/in22|Al Bo|a@x.org|Abgegeben - Verlängert bis: 9. Mai 2026|{}|13,00|Ja|-\n"
    ),
    "French, with groups": (
        "Identifiant|Nom complet|Courriel|Statut|Groupe|Note|Note maximale|Modifiable|Date\n"
        "Participant 21|Zoë Ash|z@x.org|Remis - En retard de 1 jour|G 1|{}|13,00|Oui|-\n"
        "Participant 22|Al Bo|a@x.org|Remis - Évalué|G 2|{}|13,00|Oui|-\n"
    ),
    "Japanese, marked blind": (
        "識別子|ステータス|評点|最大評点|変更可|最終更新日時\n"
        "参加者21|提出済み - 2 時間 遅く|{}|13.00|Yes|-\n参加者22|提出済み|{}|13.00|Yes|-\n"
    ),
}
MOODLES = {
    "Zoë Ash_21_assignsubmission_file/work.ipynb": RIGHT,
    "Al Bo_22_assignsubmission_file/work.ipynb": PARTLY,
}


def saved(text, delimiter):
    cells = [line.split("|") for line in text.splitlines()]
    quoted = [[f'"{c}"' if delimiter in c else c for c in row] for row in cells]
    return "".join(delimiter.join(row) + "\n" for row in quoted)


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize("language", WORKSHEETS)
def test_a_worksheet_in_any_language_is_a_roster_and_a_gradebook(
    grade, master, tmp_path, language, delimiter
):
    export = saved(WORKSHEETS[language], delimiter)
    assert list(released(master, tmp_path, export.format("", ""))) == ["21", "22"]
    rows = grade(zip_of(tmp_path, MOODLES), gradebook=tmp_path / "roster.csv")
    assert {name: row["late"] for name, row in rows.items()} == {"21": "late", "22": ""}
    assert (tmp_path / "out/gradebook.csv").read_text("utf-8") == export.format(9, 7)


def test_a_secret_with_moodles_word_in_its_ids_keeps_its_students_and_variants(
    grade, master, tmp_path
):
    before = released(master, tmp_path, "Teilnehmer/in21\nTeilnehmer/in22\n")
    assert list(grade(zip_of(tmp_path, MOODLES))) == list(before)
    assert released(master, tmp_path, saved(WORKSHEETS["German"], ",").format("", "")) == before


def test_a_worksheet_of_another_assignment_gets_nothing(grade, tmp_path):
    export = saved(WORKSHEETS["German"], ",").format("", "").replace("in2", "in9")
    (tmp_path / "export.csv").write_text(export, "utf-8")
    grade(zip_of(tmp_path, MOODLES), gradebook=tmp_path / "export.csv")
    assert (tmp_path / "out/gradebook.csv").read_text("utf-8") == export
    assert "another class or assignment?" in grade.report[-1]


def test_a_scale_of_words_is_refused(fill):
    with pytest.raises(ValueError, match="graded on a scale"):
        fill('Identifier,Full name,Grade,Scale\nParticipant 1,Ann,,"Fail\nPass"\n')


@pytest.mark.parametrize(("total", "cells"), [("1,50", ["4,5", "3,5"]), ("15,00 %", None)])
def test_a_translated_grade_export_is_filled_if_it_holds_points(grade, tmp_path, total, cells):
    export = (
        "Vorname;Nachname;ID-Nummer;Institution;Abteilung;E-Mail;Aufgabe: frozen (X);Kurs (X);Am\n"
        f"Zoë;Ash;22;;;z@x.org;{{}};{total};1790000000\nAl;Bo;21;;;a@x.org;{{}};-;1790000000\n"
    )
    (tmp_path / "export.csv").write_text(export.format("-", "-"), "utf-8")
    grade(zip_of(tmp_path, MOODLES), gradebook=tmp_path / "export.csv")
    filled = (tmp_path / "out/gradebook.csv").read_text("utf-8").splitlines()
    # Each one's ID number is, by chance, the other's number in the download.
    assert [line.split(";")[6] for line in filled[1:]] == (cells or ["-", "-"])


def test_a_number_that_is_two_students_is_entered_for_neither(grade, tmp_path):
    export = "Student,ID,SIS User ID,Frozen\nJana,7,1002,\nMax,1002,1003,\n"
    (tmp_path / "export.csv").write_text(export)
    grade(folder_of(tmp_path, **{"1002": RIGHT}), gradebook=tmp_path / "export.csv")
    assert (tmp_path / "out/gradebook.csv").read_text() == export


def test_a_moodle_group_does_not_get_the_row_of_the_participant_with_its_number(grade, tmp_path):
    export = "Identifier,Full name,Grade,Maximum Grade\nParticipant 14,Ou Li,,10\n"
    (tmp_path / "export.csv").write_text(export)
    download = zip_of(tmp_path, {"Group 1_14_assignsubmission_file/x.ipynb": RIGHT})
    grade(download, gradebook=tmp_path / "export.csv")
    assert (tmp_path / "out/gradebook.csv").read_text() == export


def test_the_numbers_in_a_columns_name_must_be_the_same(fill):
    with pytest.raises(ValueError, match="No columns"):
        fill("ID,HW 11 (7)\nann,\n", column="hw1_1")


def test_a_gradebook_from_an_earlier_run_is_pointed_out(fill, grade, tmp_path):
    fill(canvas("6.5"))
    grade(tmp_path / "in")
    assert "gradebook.csv is from an earlier run" in grade.report[-1]
