"""`fepost schema`."""

import json

import click


@click.command("schema")
def command() -> None:
    """Print the job file's JSON schema, for completion in editors."""
    from fepost.criteria import CRITERIA
    from fepost.job.schema import job_schema

    click.echo(json.dumps(job_schema(list(CRITERIA)), indent=1))
