"""The routes that give a plan as a drawing or a list."""

from fastapi import APIRouter

router = APIRouter()
