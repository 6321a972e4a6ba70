from config.encodings import CODE_PAGES, detect_encoding
from config.rig import load_rig
from config.text import new_encoding_warnings

READ_RIGHTLY = {
    "gbk": "海洋工程水池,水位,波高,时间,压力,浪高仪1,温度(℃),力,横摇角,通道1,角度(°),°,μm",
    "cp932": "波高,時間,水位,圧力,海洋工学水槽,ピッチ,波高計1,ロール角,温度(℃),ソ表,°,℃",
    "cp949": "해양공학수조,선박해양플랜트연구소",
    "cp950": "時間,壓力,成功大學水工試驗所",
    "cp1251": "Высота волны,Время,ДАТЧИК,Крен,хвиля",
    "cp1253": "Ύψος κύματος,Πίεση",
    "cp1250": "Měření,Wysokość fali,Siła,Výška vlny,Înălţime",
    "cp1254": "Dalga yüksekliği,Basınç",  # noqa: RUF001
    "cp1252": "Bølgehøyde,Coruña,Pressão,Bassin à houle",
}
# The same bytes are as good a word in another page.
AMBIGUOUS = {"cp1250": "Gdańsk,čas,Přetlak", "cp949": "파고", "cp1253": "Δp", "cp1255": "גובה גל"}


def words(table):
    return [(page, word) for page, text in table.items() for word in text.split(",")]


def read(word, page):
    data = f'name = "{word}"\n'.encode(page)
    encoding = detect_encoding(data)
    text = data.decode(encoding.name, "replace")
    return text[8:-2], encoding.doubt(text)


def test_a_single_name_shows_its_code_page():
    assert [word for page, word in words(READ_RIGHTLY) if read(word, page)[0] != word] == []


def test_a_paragraph_with_no_spaces():
    assert read("海洋工程水池" * 100, "gbk")[0] == "海洋工程水池" * 100


def test_no_name_is_silently_another():
    for page, word in words(AMBIGUOUS):
        text, doubt = read(word, page)
        assert text == word or any(name in doubt for name in CODE_PAGES), word


def test_utf_8_and_plain_western_text_need_no_warning():
    for _, word in words(READ_RIGHTLY) + words(AMBIGUOUS):
        assert read(word, "utf-8") == (word, "")
    for word in ("Höhe", "Élévation", "°", "20 °C", "m³/s", "µm", "N·m"):
        assert read(word, "cp1252") == (word, "")


def test_a_rig_in_gbk(data):
    assert load_rig(data / "awkward-records" / "rig-gbk.toml").facility.name == "海洋工程水池"


def test_a_command_names_a_guessed_encoding_once(tankdaq, tmp_path):
    (tmp_path / "log.csv").write_text("time,wp\n0,1.5\n0.1,2.5\n")
    (tmp_path / "rig.toml").write_bytes('[[channel]]\nname = "čas"\ncolumn = 2'.encode("cp1250"))
    rig = tmp_path / "rig.toml"
    outcome = tankdaq("import", tmp_path / "log.csv", "-o", tmp_path / "run.h5", "--rig", rig)
    assert outcome.err.count("rig.toml: its encoding is not stated and was taken to be cp1252") == 1
    assert new_encoding_warnings() == []
