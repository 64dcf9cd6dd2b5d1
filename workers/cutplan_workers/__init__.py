"""Jobs in Redis and the Celery workers that solve them. Every module here is internal."""
