import bz2
import gzip
import io
import lzma
import zipfile

import pytest

import epiminer

TEXTS = {
    "lines": "é b\nc\n",
    "csv": "case,event\n1,é\n1,b\n2,c\n",
    "json": '[\n["é", "b"],\n["c"]]\n',
    "jsonl": '["é", "b"]\n["c"]\n',
    "spmf": "@ITEM=1=é\n@ITEM=2=b\n@ITEM=3=c\n1 -1 2 -1 -2\n3 -1 -2\n",
    "xes": '<?xml version="1.0"?>\n<log>\n<trace>{}{}</trace>\n<trace>{}</trace></log>\n'.format(
        *(f'<event><string key="concept:name" value="{label}"/></event>' for label in "ébc")
    ),
}


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


WAYS = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last line end": lambda text: text.rstrip(),
    "empty lines": lambda text: f"\n{text}\n\n",
    "separate accents": lambda text: text.replace("é", "e\u0301"),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: zipped(log=text),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("format", TEXTS)
def test_every_format_is_found_however_it_is_saved(format, way, save):
    database = epiminer.read(save(WAYS[way](TEXTS[format])))
    assert list(database) == [("é", "b"), ("c",)]
    assert database.sources[0]["format"] == format


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_block_borders_cut_no_line_end_or_letter(encoding, read, block_size):
    lines = [f"{'é' * (number % 7 + 1)} 😀" for number in range(50)]
    expected = {str(number): line.split() for number, line in enumerate(lines, 1)}
    assert read("\r\n".join(lines).encode(encoding)) == expected


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1252", "Prüfung,Größe ändern,Rückfrage"),
        ("cp1252", "Créer,Paiement reçu,l’envoi – 5 €"),
        ("cp1250", "Złożenie zamówienia,Płatność,Wysyłka"),
        ("cp1250", "Přijetí objednávky,Platba,Odeslání zboží"),
        ("cp1251", "Создание заказа,Оплата,Отправка товара"),
        ("koi8_r", "Создание заказа,Оплата,Отправка товара"),
        ("cp1253", "Δημιουργία παραγγελίας,Πληρωμή,Αποστολή"),
        ("cp1254", "Sipariş oluştur,Ödeme alındı,Kargoya verildi"),
        ("cp1255", "יצירת הזמנה,תשלום,משלוח"),
        ("cp1256", "إنشاء الطلب,الدفع,الشحن"),
        ("gb18030", "登录,浏览商品,加入购物车"),
        ("cp950", "建立訂單,付款,出貨"),
        ("cp932", "ログイン,検索,購入"),
        ("cp949", "주문 생성,결제,배송 시작"),
    ],
)
def test_a_legacy_code_page_is_found_and_named(encoding, labels, read, warned):
    text = "case,event\n" + "".join(f"order-1,{label}\n" for label in labels.split(","))
    assert read(text.encode(encoding)) == {"order-1": labels.split(",")}
    assert f"read as {encoding}" in warned()


def test_a_code_page_that_fits_as_well_is_named(read, warned):
    read("创建订单\n付款\n".encode("gbk"))
    assert "gb18030 fits as well" in warned()


def test_a_named_encoding_is_used_without_a_warning(read, warned):
    assert read("é\nb\n".encode("mac_roman"), encoding="mac_roman")["1"] == ["é"]
    assert not warned()


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (b"", "it is empty"),
        (b"\xef\xbb\xbf", "no events"),
        (b" \n\n", "no events"),
        (
            "é é é\né ".encode() + b"\xe9",
            "line 2: it is not valid utf-8; name the right --encoding",
        ),
        (b"log in,pay\nlog in,pay\0\n", "line 2: it has a zero byte"),
        (bytes(range(256)) * 4, "binary file"),
        (gzip.compress(b"a b\n" * 999)[:-9], "cannot be unpacked"),
        (zipped(a="a", b="b"), "archive of several files"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_is_refused(content, problem, refusal):
    assert problem in refusal(content)


def test_missing_files_and_folders_are_refused(refusal, tmp_path):
    assert "no such file" in refusal(tmp_path / "missing.csv")
    assert "folder" in refusal(tmp_path)


def test_limits_name_their_options(refusal, read):
    long_line = "a\n" + "b " * 1000
    assert "line 2: it is over 1,024 bytes long" in refusal(long_line, max_line="1KB")
    packed = gzip.compress(long_line.encode())
    assert "--max-unpacked" in refusal(packed, max_unpacked="1KB")
    assert len(read(packed, max_line="2KB", max_unpacked="2KB")) == 2


def test_a_small_file_that_unpacks_without_end_is_refused(refusal):
    assert "more than 256 MB" in refusal(gzip.compress(b"a b\n" * (1 << 20)) * 70)


def test_packed_standard_input(cli):
    packed = gzip.compress(TEXTS["csv"].encode())
    finished = cli("mine", "-", "--min-support", "1", input=packed, encoding=None)
    assert b"standard input as csv (case: case, event: event): 2 sequences" in finished.stderr
    assert finished.returncode == 0


@pytest.mark.parametrize("format", TEXTS)
def test_every_format_meets_the_limit_on_events(format, refusal, read):
    assert "raise --max-events" in refusal(TEXTS[format], max_events=2)
    assert len(read(TEXTS[format], max_events=3)) == 2


@pytest.mark.parametrize("word", ["付款", "登录", "浏览", "查询订单", "审批"])
def test_a_weak_guess_shows_the_chinese_reading(word, read, warned):
    read(f"case,event,time\n1,{word},1\n".encode("gbk"))
    assert f"'{word}'" in warned()
