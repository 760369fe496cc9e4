FROM pitchgauge-base:bookworm
COPY tracker.pl /app/
RUN perl -c /app/tracker.pl
ENTRYPOINT ["perl", "/app/tracker.pl"]
