"""The server answers only its own page, reads only what was uploaded, and ends cleanly."""

import signal
import socket
import subprocess
from pathlib import Path

import pytest

from nwexact.web import routes, server
from nwexact.web.guard import TOKEN_HEADER
from support import COMMAND, ROOT, run_cli

PLAN = "Job,Mix,Bake\nRye,3,2\nBun,1,5\n"


@pytest.mark.parametrize("token", [None, "", "wrong", "\xe9"])
def test_every_call_needs_the_token(client, token):
    calls = {"state": None, "progress": None, "download/csv": None, "input/0": None, "upload": PLAN, "try": "{}"}
    for path, body in (calls | {"do/open_example": '{"name": "bakery"}'}).items():
        answer = client.ask(f"/api/{path}", body, {} if token is None else {TOKEN_HEADER: token})
        assert answer.status == 403 and "token" in answer.error
    assert not client.desk.has_plan


@pytest.mark.parametrize(
    "foreign",
    [
        {"Host": "other.example:PORT"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example:PORT"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(client, foreign):
    headers = {name: value.replace("PORT", str(client.port)) for name, value in foreign.items()}
    assert [client.ask(path, None, headers | {TOKEN_HEADER: client.token}).status for path in ("/", "/api/state")] == [
        403,
        403,
    ]


def test_the_page_holds_no_token_and_may_load_only_its_own_files(client):
    page = client.ask("/", headers={"Host": f"localhost:{client.port}"})
    assert page.status == 200 and client.token.encode() not in page.body
    assert "default-src 'none'; script-src 'self'; style-src 'self'" in page.headers["content-security-policy"]
    assert {client.ask(path).status for path in ("/../routes.py", "/chart/../saving.py", "/%2e%2e/routes.py")} == {404}


def test_it_listens_on_this_computer_alone_with_a_new_token_each_time(client):
    with server.opened(None, 0) as other:
        assert other._listener.getsockname()[0] == "127.0.0.1"
        assert client.token not in other.address and len(client.token) >= 32


def test_no_request_names_a_path(client, tmp_path):
    (secret := tmp_path / "secret.csv").write_text("Job,Hidden\nRye,1\nBun,2\n")
    client.upload(PLAN)
    for option in ("changeovers", "setups", "closed", "sheet"):
        assert "no setting" in client.choose(**{option: str(secret)}).error
    assert "no example" in client.do("open_example", name=str(secret.with_suffix(""))).error
    assert "for part" in client.do("choose_sheet", part=str(secret)).error
    assert "no such download" in client.ask("/api/download/py").error
    assert client.do("add_named", source=str(secret)).status == 400


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("ta001", "ta001"),
        ("-", "-"),
        ("../../up.csv", "up.csv"),
        ("..", "plan"),
        ("a\0b", "a_b"),
        ("x" * 999, "x" * 200),
    ],
    ids=lambda name: ascii(name[:12]),
)
def test_an_uploads_name_is_only_a_name(client, name, kept):
    sheet = client.upload(PLAN, name).state["sheet"]
    assert (sheet["name"], sheet["summary"]) == (kept, "2 jobs on 2 machines: Mix, Bake")
    assert Path(client.desk.choices.plan.path).parent.parent == Path(client.desk.uploads.folder)


def test_uploads_have_the_readers_limits(client, monkeypatch):
    sheet = client.upload("Job,Quantity,Mix\nRye,10001,3\n").state["sheet"]
    assert "over the limit of 10,000" in sheet["problem"]["text"]
    monkeypatch.setattr(routes, "MOST_FILE_BYTES", 1000)
    assert "plan.csv is over the limit" in client.upload(PLAN * 100).error


@pytest.mark.parametrize("content", [b"\x00\x01\x02\x03" * 9 + b"\x01", b"PK\x03\x04 cut short"])
def test_a_bad_file_is_refused_by_name_and_the_plan_stays(client, content):
    client.upload(PLAN)
    assert client.upload(content, "bad.xlsx").error.startswith("bad.xlsx")
    assert client.solve()["outcome"]["isProved"]
    assert [file.name for file in Path(client.desk.uploads.folder).glob("*/*")] == ["plan.csv"]


def test_requests_that_make_no_sense_get_a_message(client):
    assert "no plan yet" in client.choose(start="06:00").error
    client.upload(PLAN)
    refused = [
        client.ask("/api/do/move", "{"),
        client.ask("/api/do/move", "[]"),
        client.do("move", row=0, position=1),
        client.do("choose_role", column=9, role="job"),
        client.do("change_extra", index=0),
        client.upload(PLAN, kind="other"),
        *(client.choose(seconds=seconds) for seconds in (0, float("inf"), float("nan"), "9")),
    ]
    assert all(answer.error for answer in refused)
    assert client.solve()["outcome"] and "no such place" in client.do("move", row=0, position=2).error


def test_an_upload_that_is_cut_off_leaves_it_working(client):
    connection = client.connect()
    connection.request("POST", "/api/upload", b"Job,", {TOKEN_HEADER: client.token, "Content-Length": "999"})
    assert client.upload(PLAN).state["sheet"]["summary"]  # while the first one hangs
    connection.close()
    assert client.ask("/api/state").state["sheet"]["summary"]


def test_a_port_in_use_and_a_missing_file_get_a_message(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, out, err = run_cli(capsys, "serve", "--no-browser", "--port", port := taken.getsockname()[1])
    assert (status, out) == (2, "") and f"Port {port} is in use" in err and "--port" in err
    assert "There is no file absent.csv" in run_cli(capsys, "serve", "absent.csv", "--no-browser").err


def test_ctrl_c_ends_it_and_removes_the_copies(client, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    command = [*COMMAND, "serve", f"{ROOT}/examples/cannery.xlsx:Orders", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            port, _, client.token = process.stdout.readline().strip().rpartition(":")[2].partition("/?token=")
            client.port = int(port)
            assert client.ask("/api/state").state["sheet"]["summary"].startswith("12 jobs")
            assert list(tmp_path.glob("*/*/cannery.xlsx"))
        finally:
            process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=60)
    assert process.returncode == 0 and "Traceback" not in err
    assert not list(tmp_path.iterdir())
