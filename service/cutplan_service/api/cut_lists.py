"""The routes that read cut lists."""

from fastapi import APIRouter

router = APIRouter()
