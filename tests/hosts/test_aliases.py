"""The one-line headers that the build writes."""

from ledtwin.clients.sdk import aliases

TABLE = """
[hal]
families = "a b"
'"{family}.h"' = "{family}_gpio.h"
'<all.h>' = "sys/one.h two.h three.h"
"""


def test_the_files_follow_the_table_and_a_real_header_is_kept(tmp_path):
    (tmp_path / "aliases.toml").write_text(TABLE)
    aliases.write(tmp_path)
    folder = tmp_path / "hal/include"
    (folder / "three.h").write_text("#pragma once\nint three;\n")
    (tmp_path / "aliases.toml").write_text(TABLE.replace(" two.h three.h", ""))
    aliases.write(tmp_path)
    assert {str(path.relative_to(folder)): path.read_text() for path in folder.rglob("*.h")} == {
        "a_gpio.h": '#include "a.h"\n',
        "b_gpio.h": '#include "b.h"\n',
        "sys/one.h": "#include <all.h>\n",
        "three.h": "#pragma once\nint three;\n",
    }
