# A file may be a part of a larger knowledge base, and a table or a manifest may break one, so two of them take the whole project.
- id: dlpi-check
  name: dlpi check
  description: Finds the errors of every knowledge base.
  language: python
  entry: dlpi check .
  files: (\.(dlpi|dlv|lp|csv|tsv|tab|txt|json|jsonl|ndjson)|(^|/)dlpi\.toml)$
  pass_filenames: false
- id: dlpi-fmt
  name: dlpi fmt
  description: Formats the sources that are staged.
  language: python
  entry: dlpi fmt
  files: \.(dlpi|dlv|lp)$
- id: dlpi-test
  name: dlpi test
  description: Runs every `#test`.
  language: python
  entry: dlpi test .
  files: (\.(dlpi|dlv|lp|csv|tsv|tab|txt|json|jsonl|ndjson)|(^|/)dlpi\.toml)$
  pass_filenames: false
