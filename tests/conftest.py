import gc


def pytest_configure(config):
    gc.set_threshold(50_000)  # importing and compiling make many objects that last, and searching them is wasted
    # With -n, this process only hands out tests, and its workers would wait while it imported the libraries.
    if not config.getoption("numprocesses", None):
        config.pluginmanager.import_plugin("tests.support.common")


def pytest_collection_finish():
    gc.freeze()  # the libraries last to the end, so the collector need not search them again and again
