from gtep_cli.cli.main import run

run()
