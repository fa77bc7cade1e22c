import socket

import pytest

from baryflow_app.cli import main
from baryflow_app.cli.serve import allowed_origins, listening_address


def test_only_a_named_host_opens_the_server_to_the_network():
    assert listening_address([]) == listening_address(["localhost"]) == "127.0.0.1"
    assert listening_address(["teacher.example"]) == "0.0.0.0"
    assert allowed_origins(["teacher.example", "proxy.example:443"], 5006) == [
        "teacher.example:5006",
        "proxy.example:443",
        "localhost:5006",
        "127.0.0.1:5006",
    ]


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--port", "70000"], "--port must be"), (["--host", "http://a.example"], "--host takes")],
)
def test_a_bad_option_is_one_line(capsys, options, words):
    assert main(["serve", "--no-browser", *options]) == 1
    assert words in capsys.readouterr().err


def test_a_port_in_use_says_what_to_do(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--no-browser", "--port", str(taken.getsockname()[1])]) == 1
    assert "is in use: choose another with --port" in capsys.readouterr().err
