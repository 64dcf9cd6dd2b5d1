"""The command line's side of the HTTP API."""

from typing import Any, TypeVar

import httpx
from pydantic import BaseModel, ValidationError

from cutplan import Order, Plan
from cutplan_service.errors import BadInputError, CommandError
from cutplan_workers.encoding import order_json
from cutplan_workers.job import Job

_TIMEOUT_SECONDS = 60
_LOOPBACK_HOSTS = ("127.0.0.1", "::1", "localhost")

_Answer = TypeVar("_Answer", bound=BaseModel)


class Client:
    def __init__(self, url: str) -> None:
        address = _checked(url)
        self._where = f"{address.scheme}://{address.netloc.decode()}"
        # A proxy named in the environment cannot reach this machine's loopback.
        is_remote = address.host not in _LOOPBACK_HOSTS
        self._http = httpx.Client(base_url=address, timeout=_TIMEOUT_SECONDS, trust_env=is_remote)

    def close(self) -> None:
        self._http.close()

    def submit(self, order: Order) -> Job:
        headers = {"Content-Type": "application/json"}
        return self._ask(Job, "POST", "/v1/jobs", content=order_json(order), headers=headers)

    def job(self, job_id: str, wait: float) -> Job:
        return self._ask(Job, "GET", f"/v1/jobs/{job_id}", params={"wait": wait})

    def plan(self, job_id: str) -> Plan:
        return self._ask(Plan, "GET", f"/v1/jobs/{job_id}/plan")

    def _ask(self, answer: type[_Answer], method: str, path: str, **request: Any) -> _Answer:
        try:
            response = self._http.request(method, path, **request)
        except httpx.HTTPError as error:
            raise CommandError(
                f"No answer from {self._where}: {error}", "Is `cutplan serve` running there?"
            ) from None
        if not response.is_success:
            refusal = BadInputError if response.status_code in (413, 422) else CommandError
            raise refusal(f"{self._where} answered {response.status_code}: {_detail(response)}")
        try:
            return answer.model_validate_json(response.content)
        except ValidationError:
            raise CommandError(f"{self._where} does not answer like a cutplan service") from None


def _checked(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url)
        if address.scheme in ("http", "https") and address.host and (address.port or 0) < 2**16:
            return address
    except (httpx.InvalidURL, UnicodeError):
        pass
    raise BadInputError("--url should look like http://HOST:PORT")


def _detail(response: httpx.Response) -> str:
    try:
        return str(response.json()["detail"])
    except (ValueError, LookupError, TypeError):
        return response.reason_phrase
