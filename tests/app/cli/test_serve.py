import socket

import pytest

from baryflow_app.cli import main
from baryflow_app.cli.serve import address_of, allowed_origins, listening_address


def test_only_a_named_host_opens_the_server_to_the_network():
    assert listening_address([]) == listening_address(["LocalHost"]) == "127.0.0.1"
    assert listening_address(["teacher.example"]) == "0.0.0.0"
    assert allowed_origins(["Teacher.example", "proxy.example:443"], 5006) == [
        "teacher.example:5006",
        "proxy.example:443",
        "localhost:5006",
        "127.0.0.1:5006",
    ]


def test_the_link_to_hand_out_has_the_ports_scheme():
    links = [address_of(f"a.example:{port}") for port in (443, 80, 5006)]
    assert links == ["https://a.example/", "http://a.example/", "http://a.example:5006/"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--port", "70000"], "--port must be"),
        (["--host", "http://a.example"], "--host takes"),
        (["--num-procs", "0"], "--num-procs must be at least 1"),
    ],
)
def test_a_bad_option_is_one_line(capsys, options, words):
    assert main(["serve", "--no-browser", *options]) == 1
    assert words in capsys.readouterr().err


def test_a_port_in_use_says_what_to_do(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--no-browser", "--port", str(taken.getsockname()[1])]) == 1
    assert "is in use: choose another with --port" in capsys.readouterr().err
