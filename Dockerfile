FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/ringtrial
WORKDIR /source
# The libraries come first, so that a change to Ringtrial does not fetch them again.
COPY requirements.lock .
RUN /opt/ringtrial/bin/pip install --no-cache-dir --only-binary :all: -r requirements.lock
COPY . .
RUN /opt/ringtrial/bin/pip install --no-cache-dir --no-deps .

# Names in Chinese, Japanese, Korean, Arabic and Thai are printed in these.
FROM python:3.11-slim-bookworm AS fonts
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-noto-cjk fonts-noto-core \
    && mkdir /fonts \
    && cp /usr/share/fonts/opentype/noto/NotoSansCJK-*.ttc \
        /usr/share/fonts/truetype/noto/NotoNaskhArabic-*.ttf \
        /usr/share/fonts/truetype/noto/NotoSansThai-*.ttf /fonts \
    && cp /usr/share/doc/fonts-noto-cjk/copyright /fonts/copyright-cjk \
    && cp /usr/share/doc/fonts-noto-core/copyright /fonts/copyright-core

FROM python:3.11-slim-bookworm
RUN groupadd --gid 10001 ringtrial \
    && useradd --uid 10001 --gid 10001 --no-create-home ringtrial \
    && install -d -o ringtrial -g ringtrial -m 700 /data
COPY --from=build /opt/ringtrial /opt/ringtrial
COPY --from=fonts /fonts /opt/fonts
ENV RINGTRIAL_FONT_DIR=/opt/fonts
ENV PATH=/opt/ringtrial/bin:$PATH
ENV PYTHONUNBUFFERED=1
ENV RINGTRIAL_DATA_DIR=/data
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
# On its own, the image is a one-process site. docker-compose.yml gives other commands.
CMD ["ringtrial", "serve", "--host", "0.0.0.0"]
