from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from PIL import Image
from playwright.sync_api import expect

import baryflow as bf

HOSTILE = "<img src=x onerror=alert(1)>"
RANDOM = np.random.default_rng(0)
A, B = RANDOM.normal(size=(30, 3)), RANDOM.normal(size=(30, 3)) + 6


def upload(tab, *paths, zone="Drop or choose files"):
    picker = tab.page.get_by_label(zone)
    expect(picker).to_be_enabled()
    picker.set_input_files(paths)


def download(tab, menu, item, folder):
    if not tab.button(item).is_visible():
        tab.button(menu).click()
    with tab.page.expect_download() as pending:
        tab.button(item).click()
    pending.value.save_as(path := folder / pending.value.suggested_filename)
    return path


def wait_for_mean(tab, layer, mean):
    """Wait until the first layer of this name has come to rest around `mean`."""
    script = """([canvas, layer, mean]) => {
        const { xy, moving } = canvas.shown(layer)[0] ?? {};
        const sum = (axis) => xy.reduce((total, value, at) => total + (at % 2 === axis) * value, 0);
        const near = (axis) => Math.abs((2 * sum(axis)) / xy.length - mean[axis]) < 0.03;
        return xy && !moving && near(0) && near(1);
    }"""
    tab.page.wait_for_function(script, arg=[tab.stage().element_handle(), layer, list(mean)])


def trace(tab, *points, release=True):
    first, *rest = (tab.locate(*point) for point in points)
    tab.page.mouse.move(*first)
    tab.page.mouse.down()
    for place in rest:
        tab.page.mouse.move(*place)
    if release:
        tab.page.mouse.up()


def test_upload_correct_and_export(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(A, columns=["x", "y", HOSTILE]).to_csv("a.csv")
    pd.DataFrame(B[:, ::-1], columns=[HOSTILE, "y", "x"]).to_csv("b.csv", sep=";", decimal=",")
    Path("bad.csv").write_text(f"x,y\n1.5,2\n3,{HOSTILE}\n")
    with Path("huge.csv").open("wb") as sparse:
        sparse.truncate(31_000_000)
    tab = visit("page=data&m=12&speed=4&view=columns&x=2")
    page = tab.page

    upload(tab, "a.csv", "b.csv")
    expect(page.get_by_text(f"1 measure, 30 points in 3-D (x, y, {HOSTILE})")).to_be_visible()
    tab.wait_until_converged()
    seen = bf.barycenter([A, B], 12).points[:, [2, 1]]
    assert_allclose(tab.drawn()[0], seen, atol=1e-4)

    upload(tab, "bad.csv")
    expect(page.get_by_role("alert").filter(has_text=f"'{HOSTILE}' is not")).to_be_visible()
    upload(tab, "huge.csv")
    expect(page.get_by_role("alert").filter(has_text="limit of 30 MB")).to_be_visible()
    assert_allclose(tab.drawn()[0], seen, atol=1e-4)
    tab.button("Remove bad.csv").click()
    expect(tab.button("Remove bad.csv")).to_be_hidden()

    page.get_by_text("Correct", exact=True).first.click()
    columns = page.get_by_role("textbox", name="Columns")
    columns.fill("y, x")
    columns.press("Enter")
    expect(page.get_by_role("alert").filter(has_text="is 2-D")).to_be_visible()
    tab.button("Apply to all files").click()
    expect(page.get_by_text("30 points in 2-D (y, x)")).to_have_count(2)
    tab.enter("Weight of input 2", 3)
    wait_for_mean(tab, "particles", ((A + 3 * B) / 4).mean(axis=0)[1::-1])
    tab.wait_until_converged()

    exported = bf.read_measures(download(tab, "Export", "Particles (CSV)", tmp_path))
    assert exported.columns == ("y", "x")
    assert_allclose(exported[0].points, tab.drawn()[0], atol=1e-4)
    assert Image.open(download(tab, "Export", "Picture (PNG)", tmp_path)).format == "PNG"
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.button("Copy as Python").click()
    expect(page.get_by_text("Copied to the clipboard")).to_be_visible()
    script = page.evaluate("navigator.clipboard.readText()")
    exec(script, scope := {})
    assert "read_measures" in script
    assert_allclose(scope["result"].points, exported[0].points)

    player = download(tab, "Export", "Player (HTML)", tmp_path)
    page.context.set_offline(True)
    page.goto(player.as_uri())
    expect(tab.button("Replay")).to_be_visible()
    caption = page.get_by_role("slider").get_attribute("aria-valuetext")
    assert float(caption.split()[-1]) == pytest.approx(scope["result"].objective, rel=1e-5)


def test_draw_drag_erase_and_reopen(visit, tmp_path):
    tab = visit("page=data&m=12&speed=4")
    page = tab.page
    expect(page.locator("canvas[data-pointer=draw]")).to_be_visible()
    # The window comes with the first layers, and places cannot be located before it.
    page.wait_for_function("c => c.shown('hint').length", arg=tab.stage().element_handle())
    trace(tab, (-4, 1), (-2, 1))
    trace(tab, (3, -2), (3, 0))
    expect(page.get_by_role("textbox", name="Name of input 2")).to_have_value("Shape 2")
    wait_for_mean(tab, "particles", (0, 0))

    page.get_by_role("radio", name="Move").check()
    expect(page.locator("canvas[data-pointer=drag]")).to_be_visible()
    trace(tab, (3, -1), (3, 0), (3, 2), release=False)
    wait_for_mean(tab, "particles", (0, 1.5))
    page.mouse.up()

    page.get_by_role("radio", name="Erase").check()
    page.wait_for_url("**tool=erase**")
    trace(tab, (2.9, 0.5), (2.9, 3.5), (3.1, 3.5), (3.1, 0.5))
    wait_for_mean(tab, "particles", (-3, 1))
    tab.button("Undo").click()
    name = page.get_by_role("textbox", name="Name of input 2")
    name.fill(HOSTILE)
    name.press("Enter")
    wait_for_mean(tab, "particles", (0, 1.5))
    saved = download(tab, "Workspace", "Save workspace", tmp_path)

    other = visit("page=data")
    other.button("Workspace").click()
    upload(other, saved, zone="Open a workspace")
    expect(other.page.get_by_role("textbox", name="Name of input 2")).to_have_value(HOSTILE)
    wait_for_mean(other, "particles", (0, 1.5))
    assert len(other.drawn()[0]) == 12
    assert_allclose(np.vstack(other.drawn("inputs")), np.vstack(tab.drawn("inputs")), atol=1e-4)


def test_histograms_in_one_click_stay_curves_after_a_reload(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    counts = {"bin": range(6), "a": [1, 3, 0, 0, 0, 0], HOSTILE: [0, 0, 0, 0, 1, 3]}
    pd.DataFrame(counts).to_csv("counts.csv", index=False)
    tab = visit("page=data&m=12&speed=4")
    page = tab.page
    expect(tab.button("Play")).to_be_disabled()

    def check_curves():
        wait_for_mean(tab, "particles", (2.75, 0))
        expect(tab.button("Replay")).to_be_enabled()
        curves = [*tab.drawn("inputs"), *tab.drawn("density")]
        heights = [np.interp(range(6), *curve.T) for curve in curves]
        expected = [counts["a"], counts[HOSTILE], [0, 0, 1, 3, 0, 0]]
        assert_allclose(heights, np.divide(expected, 4), atol=1e-5)

    upload(tab, "counts.csv")
    tab.button("Read as histograms").click()
    check_curves()
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    tab.button("Export").click()
    tab.button("Copy as Python").click()
    expect(page.get_by_text("Copied to the clipboard")).to_be_visible()
    exec(script := page.evaluate("navigator.clipboard.readText()"), scope := {})
    assert "mass=['a', " in script
    assert_allclose(scope["result"].points, tab.drawn()[0][:, :1], atol=1e-5)

    page.reload()
    check_curves()


def test_pictures_and_histograms_are_exported_in_their_own_form(visit, tmp_path):
    def exported(tab, label):
        tab.wait_until_converged()
        return download(tab, "Export", label, tmp_path)

    tab = visit("page=data&m=20")
    for name, left in (("a.png", 4), ("b.png", 24)):
        paper = np.full((30, 40), 255, np.uint8)
        paper[10:20, left : left + 10] = 0
        Image.fromarray(paper).save(tmp_path / name)
    upload(tab, *sorted(tmp_path.glob("*.png")))
    ink = np.asarray(Image.open(exported(tab, "Like the input pictures (PNG)"))) < 128
    assert np.array_equal(ink, np.pad(np.ones((10, 10), bool), ((10, 10), (14, 16))))
    expect(tab.button("Histogram on the bins (CSV)")).to_be_hidden()

    tab = visit("page=data&m=20")
    (tmp_path / "h.csv").write_text("bin,a,b\n0,3,0\n1,1,0\n2,0,3\n3,0,1\n")
    upload(tab, tmp_path / "h.csv")
    expect(tab.page.locator(".doubt")).to_contain_text("holds bins")
    tab.button("Read as histograms").click()
    expect(tab.page.locator(".doubt")).to_be_hidden()
    table = np.loadtxt(exported(tab, "Histogram on the bins (CSV)"), delimiter=",", skiprows=1)
    np.testing.assert_allclose(table, [[0, 0], [1, 0.75], [2, 0.25], [3, 0]])
