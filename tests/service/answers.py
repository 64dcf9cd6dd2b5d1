def problem(response, status: int) -> dict:
    """The problem document that the response must be."""
    assert response.status_code == status
    assert response.headers["Content-Type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()
