import pytest

from baryflow import InputError
from baryflow_app.server.admission import Admission


def test_a_seat_is_free_again_once_however_often_its_visitor_leaves():
    admission = Admission(visitors=2)
    first, second, third = (admission.enter() for _ in range(3))
    assert first and second and third is None
    admission.leave(first)
    admission.leave(first)
    assert admission.enter() and admission.enter() is None


def test_over_its_memory_a_server_admits_only_someone_who_would_be_alone():
    admission = Admission(megabytes=1)
    assert admission.enter() and admission.enter() is None


def test_processes_share_the_default_memory_but_not_a_given_one():
    assert Admission(processes=2).megabytes == Admission().megabytes // 2
    assert Admission(megabytes=900, processes=2).megabytes == 900


def test_limits_come_from_the_environment_unless_given(monkeypatch):
    monkeypatch.setenv("BARYFLOW_MAX_VISITORS", "3")
    assert (Admission().visitors, Admission(5).visitors) == (3, 5)
    monkeypatch.setenv("BARYFLOW_MAX_MEMORY", "2G")
    with pytest.raises(InputError, match="BARYFLOW_MAX_MEMORY must be a whole number"):
        Admission()
