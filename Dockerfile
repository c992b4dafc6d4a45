FROM python:3.11-slim-bookworm

RUN apt-get update \
 && apt-get install --yes --no-install-recommends \
    libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core \
 && rm -rf /var/lib/apt/lists/*

COPY . /source
RUN pip install --no-cache-dir --constraint /source/requirements.txt /source \
 && rm -rf /source \
 && useradd --create-home pumpcheck \
 && install -d -o pumpcheck -m 700 /data /backups

USER pumpcheck
ENV PUMPCHECK_HOME=/data PUMPCHECK_BACKUPS=/backups PYTHONUNBUFFERED=1
VOLUME /data /backups
EXPOSE 8000
HEALTHCHECK --start-period=2m CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/health/')"]
ENTRYPOINT ["pumpcheck"]
CMD ["serve", "--host", "0.0.0.0"]
