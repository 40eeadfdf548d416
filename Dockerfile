FROM python:3.11-slim

ENV PYTHONDONTWRITEBYTECODE=1 \
    PYTHONUNBUFFERED=1 \
    EPIMODELS_HOST=0.0.0.0 \
    PORT=8050

WORKDIR /srv/dashboard
COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt

COPY app.py gunicorn.conf.py ./
COPY epimodels epimodels
COPY layouts layouts
COPY callbacks callbacks
COPY assets assets

USER 10001:10001
EXPOSE 8050
# Unknown paths answer 200 too, so the check reads the body.
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import http.client, os; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['PORT']), timeout=4); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().read() != b'ok')"]
CMD ["gunicorn", "app:server"]
