import pytest
from streamlit.testing.v1 import AppTest

from tests.cases import ROOT


@pytest.fixture
def open_page():
    def open_page(page, /, **query):
        app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120).switch_page(f"pages/{page}.py")
        app.query_params.update({name: str(value) for name, value in query.items()})
        app.run()
        assert not app.exception
        return app

    return open_page
