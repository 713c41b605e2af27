def reader_for(source):
    return None
