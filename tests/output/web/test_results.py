"""The report's 3D view."""

import base64
import gzip
import json
import re
from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import binary_erosion

from fepost.output.pictures.body import Body
from fepost.output.pictures.scenes import RunScenes
from fepost.output.report import page as report
from fepost.output.web import outside, results
from fepost.output.web.thinning import thinned
from fepost.result.combined import Combined
from fepost.welds.left_out import LeftOut
from tests.output.results import plate, result_of, verdict_pixels
from tests.output.web.browser import at_rest, on_screen, opened, picture

NAME = """</script><img src=x onerror="throw 1"> & 焊"""


@pytest.fixture(autouse=True)
def no_fixed_pictures(monkeypatch):
    nothing = SimpleNamespace(images=[])
    monkeypatch.setattr(report, "rendering", lambda shots: nullcontext(lambda: nothing))
    monkeypatch.setattr(report, "_pictures", lambda sheets, images: [])
    monkeypatch.setattr(report, "_worst_node", lambda data, zone: None)


def two_criteria():
    """The second criterion gives half of the first. A joint at the plate's corner is left out."""
    result = result_of(
        [0.3, 0.5, 1.25, 0.5, 0.3], [0.7, 0.7, np.nan, np.nan, 0.7], names=[NAME, "b"]
    )
    welds = []
    for weld in result.welds:
        iiw = weld.outcomes["iiw"]
        half = replace(
            iiw, utilisation=iiw.utilisation / 2, damage=iiw.damage / 8, life=8 * iiw.life
        )
        welds.append(replace(weld, outcomes={"iiw": iiw, "principal": half}))
    why = {"reason": "it is a rigid link", "remedy": "Model it.", "position": (0.0, 0.0, 0.0)}
    joint = LeftOut(weld="b", line=3, kind="tie", nodes=2, node="2", **why)
    dropped = replace(joint, reason="`drop` names it", remedy="", position=(60.0, 0.0, 0.0))
    welds[1] = replace(welds[1], points=replace(welds[1].points, left_out=(joint, dropped)))
    return replace(result, welds=tuple(welds))


def screened():
    """One triangle of the plate's top is a surface, and one of its corners fails."""
    result = result_of([0.5, 0.5, 1.3])
    (weld,) = result.welds
    body = Body.of(result.mesh, weld.points.nodes)
    top = body.triangles[(body.points[body.triangles, 2] == 0).all(axis=1)][20]
    position = body.points[top]
    nodes = np.array([np.flatnonzero((result.mesh.points == at).all(axis=1))[0] for at in position])
    surface = {"nodes": nodes, "position": position, "triangles": np.array([[0, 1, 2]])}
    points = replace(weld.points, lines=(), distance=None, **surface)
    return replace(result, welds=(replace(weld, points=points),))


def test_a_checker_reads_the_result_with_the_mouse(tmp_path):
    """One test, since a browser is slow to start."""
    result = two_criteria()
    first, second = (weld.points for weld in result.welds)
    body = Body.of(result.mesh, first.nodes)
    (tmp_path / "report.html").write_text(report.render(result), "utf-8")
    with opened(tmp_path / "report.html") as page:

        def told(position):
            page.mouse.move(*on_screen(page, body, position))
            return page.inner_text(".stage-tip")

        # Each point has the numbers of its stress range on FAT 100: life is 2e6 / 1.25^3.
        text = told(first.position[2])
        for part in (NAME, f"node {first.labels[2]} at 30, 30, 0", "FAIL", "1.250", "1.02e6"):
            assert part in text
        assert "not assessed" in told(second.position[2])
        assert "leaves-plate" in page.inner_text(".stage-tip")
        assert "it is a rigid link" in told(np.zeros(3))
        assert "Stress range" not in text  # it would be that of `principal`, which does not govern
        page.check("#mark-left-out")
        assert "`drop` names it" in told(np.array([60.0, 0, 0]))
        page.uncheck("#mark-left-out")

        # The table leads to the spot.
        page.click("button[data-zone='1']")
        at_rest(page)
        box = page.locator("#stage").bounding_box()
        middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        assert on_screen(page, body, first.position[2]) == pytest.approx(middle, abs=2)
        assert re.search(r"iiw\s+1.250.*FAIL\s+principal\s+0.625.*pass", page.inner_text("#pinned"))

        # Turned until the plate is in the way, and zoomed, the welds are still there.
        page.click("#whole")
        page.mouse.move(middle[0], middle[1] + 150)
        page.mouse.down()
        page.mouse.move(middle[0], middle[1] + 20, steps=2)
        page.mouse.up()
        page.mouse.wheel(0, 100)
        page.mouse.move(0, 0)
        at_rest(page)
        assert not any(page.evaluate("[...stage.inSight]"))
        assert min(verdict_pixels(picture(page)).values()) > 20
        # The canvas and plotly agree on the camera: the plate ends where its corners are. How far
        # the wheel zooms depends on the frame rate, so a label may cover a corner: hide them.
        page.evaluate("stage.canvas.style.opacity = 0")
        image = picture(page)
        page.evaluate("stage.canvas.style.opacity = 1")
        corners = np.array([on_screen(page, body, point) for point in body.points])
        is_grey = (np.ptp(image, axis=2) < 3) & (image[..., 0] > 150) & (image[..., 0] < 235)
        columns = np.flatnonzero(binary_erosion(is_grey, iterations=2).any(axis=0))  # no text
        assert columns.max() + box["x"] == pytest.approx(corners[:, 0].max(), abs=8)
        page.check("#see-through")
        at_rest(page)
        assert all(page.evaluate("[...stage.inSight]"))

        # By the milder criterion nothing is red, and what is not assessed stays yellow.
        page.select_option("#criterion", label="principal")
        page.select_option("#field", "life")
        picture_now = picture(page)
        mild = verdict_pixels(picture_now)
        assert np.median(picture_now[is_grey]) > np.median(image[is_grey]) + 30  # the plate is pale
        assert mild["fail"] == 0 < mild["unknown"]
        assert "2e6 limit" in page.inner_text("#legend")
        assert "Another criterion may be worse" in page.inner_text("#legend")

        page.emulate_media(media="print")
        assert not page.is_visible("#view")

        # A surface fills its faces with the colour of their worst corner, and has no lines.
        surface = screened()
        (tmp_path / "surface.html").write_text(report.render(surface), "utf-8")
        page.emulate_media(media="screen")
        page.goto((tmp_path / "surface.html").as_uri())
        at_rest(page)
        body = Body.of(surface.mesh, first.nodes[:1])
        corners = surface.welds[0].points.position
        x, y = on_screen(page, body, corners.mean(axis=0))
        box, image = page.locator("#stage").bounding_box(), picture(page)
        assert verdict_pixels(image[int(y - box["y"]), int(x - box["x"])])["fail"] == 1
        assert verdict_pixels(image)["pass"] == 0
        assert "1.300" in told(corners[2])


def test_the_pictures_for_print_label_a_joint_that_is_not_assessed_too():
    spots = RunScenes(Combined.of(two_criteria())).scene("life").spots
    assert [(s.kind, s.position.tolist()) for s in spots if "line 3" in s.text] == [
        ("unknown", [0, 0, 0])
    ]


def unpacked(html):
    def typed(value):
        kinds = {"Uint8Array": "u1", "Int32Array": "<i4", "Float32Array": "<f4"}
        if "array" in value:
            return np.frombuffer(base64.b64decode(value["bytes"]), kinds[value["array"]])
        return value

    text = re.search('id="packed-data">(.*?)<', html)[1]
    return json.loads(gzip.decompress(base64.b64decode(text)), object_hook=typed)


def test_a_thinned_view_says_so_and_keeps_the_worst_and_the_unknown(monkeypatch):
    monkeypatch.setattr(results, "MOST_BYTES", 60 * 96)
    toes = np.random.default_rng(1).uniform(0.1, 0.9, (6, 50))
    toes[1, 17], toes[4, 33] = 1.00001, np.nan
    result = result_of(*toes)
    html = report.render(result)
    content = unpacked(html)
    labels, view = content["points"]["labels"], content["views"][0]
    assert len(labels) <= 60
    assert f"This view holds {len(labels)} of the 300 weld points" in html
    bands = dict(zip(labels, view["fields"]["utilisation"]["band"].tolist(), strict=True))
    assert (bands[result.nodes[67]], bands[result.nodes[233]]) == (5, 8)


@given(st.integers(0, 999), st.integers(8, 200))
def test_every_point_left_out_has_a_worse_one_beside_it(seed, most):
    rng = np.random.default_rng(seed)
    positions, badness = rng.normal(size=(300, 3)).cumsum(axis=0), rng.normal(size=(3, 300))
    thin = thinned(positions, list(badness), np.array([5]), most + 8)
    assert 5 in thin.kept
    assert len(thin.kept) <= most + 8
    beside = abs(positions[:, None] - positions[thin.kept]).max(axis=2) <= thin.cell
    for values in badness:
        assert (beside & (values[thin.kept] >= values[:, None])).any(axis=1).all()


def test_a_simplified_plate_keeps_its_volume_and_its_edges(monkeypatch):
    monkeypatch.setattr(outside, "MOST_TRIANGLES", 3000)
    body = Body.of(plate(81, 61)[0], np.array([0]))
    model = outside.model_of(body, np.eye(3))
    corners = body.size * model["points"][model["triangles"]]
    assert len(corners) <= 3000 < len(body.triangles)
    assert abs(np.linalg.det(corners).sum()) / 6 == pytest.approx(800 * 600 * 10)
    edges = np.subtract(*body.size * model["points"][model["outline"].T])
    assert np.linalg.norm(edges, axis=1).sum() == pytest.approx(4 * (800 + 600 + 10))


def test_a_simplified_face_keeps_the_sites_of_the_vertices_that_are_merged(monkeypatch):
    monkeypatch.setattr(outside, "MOST_TRIANGLES", 3000)
    body = Body.of(plate(81, 61)[0], np.array([0]))
    every = np.arange(len(body.points))
    model = outside.model_of(body, np.eye(3), np.column_stack([every, every]))
    assert sorted(model["paintedSite"]) == every.tolist()
    drawn = body.centre + body.size * model["points"][model["paintedVertex"]]
    assert drawn[:, 2] == pytest.approx(body.points[model["paintedSite"], 2], abs=1e-9)


def test_a_notebook_shows_the_verdict_and_the_worst_welds():
    html = result_of([0.5, np.nan], [1.25], names=["b", NAME])._repr_html_()
    text = " ".join(re.sub("<.*?>", " ", html).split())
    assert text.startswith("FAIL A utilisation exceeds 1.")
    assert re.search(
        r"iiw \d+ 1.02e6 1.250 0 of 1 FAIL b iiw .* 1 of 2 INCOMPLETE Not checked", text
    )
    assert "<img" not in html
