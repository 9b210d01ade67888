"""All that knows of Snakemake or starts a job."""
