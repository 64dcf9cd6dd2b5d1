"""Real Redis servers behind TLS and Sentinel."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from itertools import count

import pytest
import trustme
from redis import RedisError

from benchmarks.cluster import orders
from cutplan import Order
from cutplan.verify import verify
from cutplan_service.client import Client
from cutplan_workers.connection import Connection
from tests.deploy.tools import running, tool
from tests.service.processes import PATIENCE, eventually, free_port

PASSWORD, SENTINEL_PASSWORD = "for-the-store", "for-the-sentinels"


class Servers:
    """With TLS, they take no plain connection and no client without a certificate."""

    def __init__(self, folder, ending: ExitStack, has_tls: bool) -> None:
        self._folder, self._ending, self._has_tls = folder, ending, has_tls
        authority = trustme.CA()
        authority.cert_pem.write_to_path(folder / "ca.pem")
        own = authority.issue_cert("127.0.0.1")
        own.private_key_and_cert_chain_pem.write_to_path(folder / "own.pem")
        self.processes = {}

    def url(self, *ports: int, password: str = PASSWORD, **options: str) -> str:
        if self._has_tls:
            options |= {"ca_file": self._folder / "ca.pem", "cert_file": self._folder / "own.pem"}
        hosts = ",".join(f"127.0.0.1:{port}" for port in ports)
        query = "&".join(f"{name}={value}" for name, value in options.items())
        return f"redis{'s' * self._has_tls}://:{password}@{hosts}/0?{query}"

    def store(self, *lines: str) -> int:
        settings = f"masterauth {PASSWORD}", "appendonly yes", "repl-diskless-sync-delay 0"
        return self._start("redis-server", PASSWORD, *settings, *lines)

    def sentinel(self, primary: int) -> int:
        return self._start(
            "redis-sentinel",
            SENTINEL_PASSWORD,
            f"sentinel monitor Jobs 127.0.0.1 {primary} 2",
            f"sentinel auth-pass Jobs {PASSWORD}",
            "sentinel down-after-milliseconds Jobs 2000",
            "sentinel failover-timeout Jobs 3000",
        )

    def _start(self, program: str, password: str, *lines: str) -> int:
        port, own = free_port(), self._folder / "own.pem"
        listening = [f"port {port}"]
        if self._has_tls:
            listening = ["port 0", f"tls-port {port}", "tls-replication yes"]
            listening += [f'tls-cert-file "{own}"', f'tls-key-file "{own}"']
            listening += [f'tls-ca-cert-file "{self._folder / "ca.pem"}"']
        config = self._folder / f"{port}.conf"
        config.write_text(
            "\n".join(["bind 127.0.0.1", f"requirepass {password}", *listening, *lines])
        )
        process = running([tool(program), config], self._folder / str(port))
        self.processes[port] = self._ending.enter_context(process)
        client = Connection(self.url(port, password=password)).redis
        eventually(lambda: quietly(client.ping))
        return port


def quietly(ask):
    with suppress(RedisError):
        return ask()


@pytest.fixture
def servers(tmp_path):
    with ExitStack() as ending:
        yield lambda has_tls: Servers(tmp_path, ending, has_tls)


def test_tls_refuses_a_server_that_is_not_the_one_named(servers, tmp_path):
    site = servers(has_tls=True)
    url = site.url(site.store())
    Connection(url).check_writable()
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    for wrong in (url.replace("ca.pem", "other.pem"), url.replace("127.0.0.1", "localhost")):
        with pytest.raises(RedisError, match="certificate verify failed"):
            Connection(wrong).check_writable()


@pytest.mark.parametrize(
    ("ending", "has_tls"), [(signal.SIGKILL, True), (signal.SIGSTOP, False)], ids=["kill", "freeze"]
)
def test_replicated_jobs_outlive_the_primary(request, servers, launch, ending, has_tls):
    site = servers(has_tls)
    primary = site.store()
    replica = Connection(site.url(site.store(f"replicaof 127.0.0.1 {primary}"))).redis
    eventually(lambda: replica.info("replication")["master_link_status"] == "up")
    sentinels = [site.sentinel(primary) for _ in range(3)]
    url = site.url(*sentinels, primary="Jobs", sentinel_password=SENTINEL_PASSWORD)

    request.getfixturevalue("kernels")
    api = launch("api", "--port", 0, redis_url=url)
    worker = launch("worker", "--workers", 2, "--threads", 1, redis_url=url, lease_seconds=3)
    for port in sentinels:
        sentinel = Connection(site.url(port, password=SENTINEL_PASSWORD)).redis
        eventually(lambda s=sentinel: s.sentinel_master("Jobs")["num-other-sentinels"] == 2)
    worker.await_log("Worker ready")

    enough, http = threading.Event(), api.connect()
    with Client(str(http.base_url)) as client, ThreadPoolExecutor(1) as background:

        def keep_submitting() -> None:
            for number in count():
                client.submit(orders.trivial(number))
                if enough.wait(0.05):
                    return

        search = client.submit(orders.stubborn(3600))
        load = background.submit(keep_submitting)
        try:
            eventually(lambda: replica.hexists(f"cutplan:job:{search.id}", "plan"))
            eventually(lambda: replica.zcard("cutplan:jobs:default:all") > 20)
            site.processes[primary].send_signal(ending)
            replicated = replica.zrange("cutplan:jobs:default:all", 0, -1)
            eventually(lambda: replica.zcard("cutplan:jobs:default:all") > len(replicated) + 20)
        finally:
            enough.set()
        load.result()

        client.stop(search.id)
        everything = replica.zrange("cutplan:jobs:default:all", 0, -1)
        assert set(replicated) < set(everything)
        for job_id in map(bytes.decode, everything):
            assert client.wait(job_id, timeout=PATIENCE).state == "done"
            order = Order.model_validate_json(http.get(f"/v1/jobs/{job_id}/order").content)
            verify(order, client.plan(job_id))
        # The slots are idle now, so only a message through the new primary can wake one.
        assert client.wait(client.submit(orders.trivial()).id, timeout=PATIENCE).state == "done"

    assert Connection(url).redis.hget("cutplan:counters", "finished:done") == b"%d" % (
        len(everything) + 1
    )
    assert api.process.poll() is worker.process.poll() is None
    assert PASSWORD not in api.log + worker.log
