"""The routes that serve the web page."""

from fastapi import APIRouter

router = APIRouter()
