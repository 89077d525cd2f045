"""Single sign-on: the headers, and the manual's recipe in a real nginx."""

import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import httpx
import pytest

from gateplan.service.storage.access import open_tokens
from tests.builders import write
from tests.gateplan.service.harness import DAY, QUICK, finished, serving, update, wait_for
from tests.gateplan.service.test_access import bearer

PAGE = Path(__file__).parents[3] / "docs" / "single-sign-on.md"
SESSIONS = {"day": ("Day desk", "staff,stand-planners"), "visitor": ("Visitor", "staff,former-stand-planners")}


def test_only_a_proxys_token_can_vouch_for_a_name_and_a_role(desk):
    proxy, viewer = bearer(desk, "Proxy", "proxy"), bearer(desk, "Screen", "viewer")

    def seen(token, *given):
        headers = [*token.items(), *((f"x-forwarded-{name}", value.encode()) for name, value in given)]
        response = desk.client.get("/api/me", headers=headers)
        return tuple(response.json().values()) if response.is_success else response.status_code

    user, planner = ("user", "Büro Süd"), ("role", "Planner")
    assert [seen(proxy, user, planner), seen(proxy, user)] == [("Büro Süd", "planner"), ("Büro Süd", "viewer")]
    assert [seen(viewer, user, planner), seen({}, user, planner)] == [("Screen", "viewer"), 401]
    unclear = [(), (planner,), (user, user), (user, ("role", "proxy")), (("user", "x" * 81),)]
    assert {seen(proxy, *given) for given in unclear} == {403}


class SignOn(BaseHTTPRequestHandler):
    def do_GET(self):
        session = SESSIONS.get(self.headers.get("cookie", "").removeprefix("session="))
        self.send_response(202 if session and self.path == "/oauth2/auth" else 401)
        for name, value in zip(("User", "Groups"), session or (), strict=False):
            self.send_header(f"X-Auth-Request-{name}", value)
        self.end_headers()


@contextmanager
def nginx(folder, token, service_port, sign_on_port):
    program = shutil.which("nginx", path=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
    if program is None and not os.environ.get("CI"):
        pytest.skip("needs nginx on the PATH")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    recipe = re.search(r"```nginx\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)[1]
    ports = {"8080": port, "8000": service_port, "4180": sign_on_port}
    recipe = re.sub(r"(?<=127\.0\.0\.1:)\d+", lambda found: str(ports[found[0]]), recipe)
    paths = "".join(f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    around = f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {paths}\n"
    (folder / "nginx.conf").write_text(around + recipe.replace("THE-PROXYS-TOKEN", token) + "}")

    def answers():
        assert process.poll() is None
        with suppress(httpx.ConnectError):
            return client.get("/systems/")

    with (
        subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=60) as client,
    ):
        try:
            wait_for(answers)
            yield client
        finally:
            process.terminate()


def test_the_manuals_recipe_in_nginx(tmp_path):
    arguments = write(tmp_path, QUICK), "--db", tmp_path / "plans.db", "--now", f"{DAY} 05:00"
    with serving("serve", *arguments) as (_, direct), ThreadingHTTPServer(("127.0.0.1", 0), SignOn) as sign_on:
        finished(direct, 1)
        with open_tokens(tmp_path / "plans.db") as tokens:
            own, feed = tokens.add("Proxy", "proxy"), tokens.add("Tower", "feed")
        Thread(target=sign_on.serve_forever, args=[0.01], daemon=True).start()
        with nginx(tmp_path, own, direct.base_url.port, sign_on.server_port) as client:

            def tell(path="/api/flights", **headers):
                claimed = {"x-forwarded-user": "Other", "x-forwarded-role": "admin", "origin": str(client.base_url)}
                body = {"updates": [update("XX1", estimated="08:10")], "by": "Other"}
                return client.post(path, json=body, headers=claimed | headers).status_code

            assert (client.get("/").status_code, tell(), tell("/systems/api/flights")) == (302, 401, 401)
            assert (tell(cookie="session=visitor"), tell(cookie="session=day")) == (403, 200)
            assert tell("/systems/api/flights", authorization=f"Bearer {feed}") == 200
            facts = client.get("/api/facts", params={"day": DAY}, headers={"cookie": "session=visitor"}).json()
            assert [fact["by"] for fact in facts] == ["Day desk", "Tower"]
        sign_on.shutdown()
