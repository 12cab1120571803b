def write_report(result, path, other=None):
    pass
