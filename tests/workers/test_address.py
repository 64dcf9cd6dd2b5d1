import pytest

from cutplan_workers.address import Address


@pytest.mark.parametrize(
    ("url", "hosts", "login"),
    [
        ("redis://store", [("store", 6379)], (None, None, 0)),
        ("rediss://ops:p%40ss%2F@[::1]:7000/3", [("::1", 7000)], ("ops", "p@ss/", 3)),
        ("redis://:a+b@c@one,two:5/?primary=P", [("one", 26379), ("two", 5)], (None, "a+b@c", 0)),
    ],
)
def test_a_url_gives_its_hosts_and_its_login(url, hosts, login):
    address = Address.of(url)
    assert (address.hosts, tuple(address.login.values())) == (hosts, login)


@pytest.mark.parametrize(
    ("tail", "cause"),
    [
        ("", "should look like"),
        ("store:0", "should look like"),
        ("store:99999", "should look like"),
        ("a..b", "should look like"),
        ("store/first", "should look like"),
        ("one,?primary=p", "should look like"),
        ("one,two", r"needs \?primary=NAME"),
        ("one?sentinel_password=hunter2", r"needs \?primary=NAME"),
        ("one?primary=", "each with a value"),
        ("one?password=hunter2", "only these options"),
        ("one?ca_file=ca.pem", "rediss://"),
    ],
)
def test_a_bad_url_is_refused_with_the_cause_and_without_its_password(tail, cause):
    with pytest.raises(ValueError, match=cause) as refusal:
        Address.of(f"redis://:hunter2@{tail}")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("option", ["ca_file", "cert_file", "key_file"])
@pytest.mark.parametrize("name", ["absent.pem", "text.pem"])
def test_an_unusable_tls_file_is_named(tmp_path, option, name):
    (tmp_path / "text.pem").write_text("no certificate")
    with pytest.raises(ValueError, match=option):
        Address.of(f"rediss://store?{option}={tmp_path / name}").check_files()
