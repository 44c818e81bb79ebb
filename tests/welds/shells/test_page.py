from tests import test_manual


def test_the_examples_of_the_manual_run(samples, tmp_path, monkeypatch):
    test_manual.test_the_examples_run("shells-and-sections", samples, tmp_path, monkeypatch)
