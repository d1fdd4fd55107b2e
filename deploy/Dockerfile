# From the project's top folder: docker build -f deploy/Dockerfile -t lodserver .
FROM python:3.12-slim
WORKDIR /source
COPY setup.cfg setup.py pyproject.toml README.md LICENSE ./
COPY converters converters
COPY lodserver lodserver
COPY templates templates
RUN pip install --no-cache-dir ".[postgresql]"
RUN useradd --system --uid 10001 lodserver && install -d -o lodserver /site

USER lodserver
WORKDIR /site
VOLUME /site
EXPOSE 8000
HEALTHCHECK CMD ["python", "-c", "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/-/health')"]
ENTRYPOINT ["lodserver"]
CMD ["serve", "--host", "0.0.0.0"]
