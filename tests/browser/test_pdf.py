import io
import re
import shutil
import subprocess
import sys
from unicodedata import normalize

import yaml
from pypdf import PdfReader


def test_the_contents_and_the_questions_point_to_the_right_pages(browser, root, tmp_path):
    """On one chapter, since the whole book takes minutes."""
    shutil.copytree(root / "book", tmp_path / "book")
    shutil.copytree(root / "_build/html", tmp_path / "_build/html")
    shutil.copy(root / "_config.yml", tmp_path)
    part = {"caption": "One", "numbered": 1, "chapters": [{"file": "book/estimators/one_run"}]}
    files = [{"file": f"book/reference/{name}"} for name in ("tables", "formulas")]
    sheet = {"caption": "Two", "chapters": files}
    contents = {"root": "book/welcome", "parts": [part, sheet]}
    (tmp_path / "_toc.yml").write_text(yaml.safe_dump(contents))
    subprocess.run([sys.executable, "-m", "simtools.publishing", "pdf"], cwd=tmp_path, check=True)
    pdf = PdfReader(tmp_path / "_build/book.pdf")
    texts = ["", *(re.sub(r"\s", "", page.extract_text()) for page in pdf.pages)]

    def listed(title):  # the contents end with their own page number
        return int(re.search(rf"{title}(\d+)", texts[2].removesuffix("2"))[1])

    assert "Averagesovertime" in texts[listed("Averagesovertime")]
    back = listed("Answersandsolutions")
    assert back - listed("Formulasheet") == 2
    t, normal, chi_square = texts[listed("Statisticaltables") : listed("Formulasheet")]
    assert re.search(r"tdistribution.*63\.657.*2\.576", t)  # each is whole, under its heading
    assert re.search(r"normaldistribution.*0\.5000.*0\.9997", normal)
    assert re.search(r"chi-squaredistribution.*6\.63.*76\.15", chi_square)
    questions = "".join(texts[:back])
    assert re.search(r"Tra.+cintensity:0\.8", questions)  # the default frame, past a ligature
    assert "autilizationof0.906" not in questions
    pointer = re.search(r"Solutiononpage(\d\d)", questions)
    assert "autilizationof0.906" in texts[int(pointer[1])]
    assert re.search(r"Theorem4\.1\(Varianceof.*ProofExpandthevarianceofthesum", questions)
    assert pdf.outline
    # Anything too wide makes the browser shrink every page, from its 300 dots to our 96 pixels.
    assert b"3.125 0 0 3.125" in pdf.pages[5].get_contents().get_data()
    assert re.search(r"Quickcheck4\.1.*Youranswer", questions)
    assert re.search(r"Quickcheck4\..*\(a\).*\(b\).*\(c\)", questions)
    assert ":Right." not in questions
    assert "Finalanswer" not in questions
    pointer = re.search(r"Quickcheck4\.1.*?Answeronpage(\d\d)", questions)
    assert re.search(r"Quickcheck4\.1.*:Right\.", texts[int(pointer[1])])


def test_text_fills_the_gap_before_a_figure_that_does_not_fit(tab, root):
    def block(tag, name, height, kind=""):
        return f'<{tag} class="{kind}" style="height: {height}mm; margin: 0">{name}</{tag}>'

    def figure(name):
        return f'<div class="cell">{block("figure", name, 100)}</div>'

    blocks = [figure("fits"), block("p", "before", 60), figure("floats"), block("p", "fills", 50)]
    blocks += [block("div", "formula", 10, "math"), block("p", "ends", 5), block("p", "after", 5)]
    tab.emulate_media(media="print")
    tab.set_content(f"<article><section>{''.join(blocks)}</section></article>")
    tab.add_style_tag(path=root / "simtools/publishing/printing/book.css")
    tab.add_script_tag(path=root / "simtools/publishing/printing/floats.js")
    tab.evaluate("floatFigures()")
    pdf = PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True)))
    words = [set(normalize("NFKC", page.extract_text()).split()) for page in pdf.pages]
    assert words == [{"fits", "before", "fills", "formula", "ends"}, {"floats", "after"}]
