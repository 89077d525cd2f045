"""What airports call things, in English, Chinese, German, French, Spanish, Dutch, Portuguese and Russian.

Each meaning has its words, without accents. A word that ends in * is a stem, and is found inside a longer word too, as
every Chinese word is. Words joined by + must follow each other.
"""

import re
import unicodedata
from functools import lru_cache

_WORDS = {
    "arrival": """arriv* arr inbound in sta eta ata sibt eibt aibt onblock* inblock* chocks+on blocks+on block+on
        on+chocks on+stand on+gate gelandet geland atterri* aterriz* aterr* pous* прибыл* приземл* ankomst* przylot*
        arrivo on+block on+blocks landing* landed lande* landung* 到达 进港 到港 抵达 进机位 入位 降落 落地 ankunft*
        ankuenft* ankunfte an llegad* aankomst* chegad* прилет* прибыт* 到着 도착""",
    "departure": """depart* dep dept outbound out onward connecting std etd atd sobt eobt aobt offblock* off
        startzeit gestartet abgeflogen decol* despeg* vertrokken leav* push* avgang* odlot* partenz* 出発 출발 離港
        出发 出港 离港 起飞 出机位 离位 abflug* abflueg* abfluge ab salid* vertrek* partid* вылет* отправл*""",
    "time": """time times datetime timestamp hour clock sta eta ata sibt eibt aibt std etd atd sobt eobt aobt 时间
        时刻 zeit* heure* horaire* hora horario* tijd* врем* 時間 時刻 시간 czas godzina tid orario""",
    "date": "date dates day 날짜 日期 datum* tag jour fecha* dia dag dato data дата",
    "scheduled": """sched* planned plan sta std sibt sobt crs 计划 geplant* plan+zeit planzeit soll* prevu* program*
        gepland* previst* план* расписан*""",
    "estimated": "estim* est expected eta etd eibt eobt 预计 預計 erwartet* voraussicht* verwacht* ожида* расчет*",
    "actual": """actual* act ata atd aibt aobt 实际 tatsachlich* 實際 ist istzeit reel* real werkelijk* actuel*
        efetiv* факт*""",
    "runway": "wheels runway takeoff touchdown aldt atot taxi* elapsed duration 滑行 rollzeit",
    "aside": """boarding embarq* einstieg* 登机时间 值机 check+in checkin clos* open* bag* belt updat* creat* modif*
        export* load* captur* scrap* as+of ground stay dwell tt""",
    "period": "valid* period* effective season* gultig* 有效",
    "weekdays": "weekday* days dow doop freq* day+of+week wochentag* flugtag* verkehrstag* jours dias 班期 星期",
    "codeshare": """codeshar* code+shar* operating operated oper+flight op+flight main master principal slave
        marketing 共享 主航班 共掛""",
    "parent": "parent* mars whole belong* part+of master main 母机位 父机位 主机位 haupt*",
    "note": "note notes comment* remark* 备注 bemerk* hinweis* observa* opmerk* примечан*",
    "wish": "prefer* bevorzug* 偏好 优先",
    "except": "except* excl excluding ausser sauf excepto exceto salvo behalve кроме 除",
    "delay": "delay* late 延误 verspat* retard* retraso* demora vertrag* atraso* задерж*",
    "flight": "flight* flt callsign rejs* volo 便名 편명 班機 航班 flug flugn* vol vols vuelo* vlucht* voo voos рейс*",
    "connection": "connecting connection*",
    "next": "next onward linked 衔接 后续 folge* suivant* siguiente volgende seguinte следующ*",
    "turn": """turn turns link linkid pair* turnaround* rotation* puck* visit stay 转场 过站 umlauf* aufenthalt*
        escale escala rotacion rotacao оборот*""",
    "id": "id no nr num number numero nummer n° 号 序号 номер",
    "aircraft": """aircraft* a+c ac acft plane equipment eqp equip actype 机型 機型 機材 기종 飞机 flugzeug* muster*
        avion* appareil* aeronave* vliegtuig* toestel* вс самолет*""",
    "type": "type types typ tipo kind model* 类型 型号 属性 性质 тип",
    "tail": "tail reg registr* 机号 机尾 注册 kennzeich* immatric* matricul* prefixo борт*",
    "airline": """airl* carrier* operator* al 航空公司 航司 承运 fluggesell* gesellschaft compagnie* aerolinea*
        compania* maatschappij* companhia* авиакомпан* перевозчик*""",
    "gate": """gate gates stand stands bay bays position* pos parking* spot 登机口 登機門 機位 机位 flugsteig*
        standplatz* parkposition* porte portes poste* puerta* puesto* posicion* estacionamiento* vop opstelplaats*
        portao* portoes posicao* стоянк* мс гейт* выход*""",
    "stand": """stand stands bay position* parking* 机位 standplatz* poste* puesto* posicion* vop opstelplaats*
        posicao* стоянк* мс""",
    "size": """size sizes group body class code letter category cat icao 机体 等级 类别 grosse* kategorie* klasse
        taille categorie* tamano categoria* grootte tamanho размер* категор* класс*""",
    "design_group": "adg faa design+group gr",
    "wingspan": "wingspan* span wing 翼展 spannweite* envergure envergadura spanwijdte размах*",
    "sector": """sector* dom+int d+i i+d domestic international intl schengen traffic customs fis 国际 国内 航线性质
        sektor* secteur* setor* ambito линии""",
    "hall": "hall area zone terminal* concourse pier 终端厅 航站楼 指廊 halle aerogare терминал*",
    "terminal": "terminal* 终端厅 航站楼 航廈 aerogare терминал*",
    "contact": """contact* bridge* jetbridge* jetway* airbridge* aerobridge* pbb plb connected gated 近机位 廊桥
        靠桥 brucke* kontakt* gebaudeposition passerelle* pasarela* finger manga slurf brug aviobrug* ponte
        телетрап* контакт*""",
    "remote": """remote bus bussed hardstand* hard+stand apron 远机位 临时 vorfeld* aussen* large eloigne* remot*
        buffer+positie удален* дальн* перрон*""",
    "mission": "mission* service+type 任务",
    "passengers": "passenger* pax 乘客 旅客 人数 passagier* passager* pasajero* passageiro* пассажир*",
    "seats": "seats capacity 座位 sitze sieges asientos stoelen assentos кресел",
    "direction": """direction movement transaction ad a+d arr+dep 进出港 进离港 richtung bewegung* sens mouvement
        movimiento sentido richting movimento направлен*""",
    "status": "status remark* state 状态 备注 statut etat estado situacao статус",
    "cancelled": "cancel* 결항 欠航 cnl cxl cnx canx 取消 annul* gestrichen storniert geannuleerd anulad* отмен*",
    "origin": """origin* orig org adep from 始发 上线 起点 herkunft von provenance origen procedencia herkomst van
        origem откуда из""",
    "destination": "destination* dest ades to 目的 下线 终点 ziel* nach destino bestemming naar куда",
    "place": "airport ap station city via route routing 机场 flughafen aeroport* aeropuerto luchthaven город аэропорт*",
    "from": "from start begin 起点 开始 von beginn debut de desde inicio van из от начал*",
    "to": "to end until 终点 结束 nach bis ende vers fin hasta naar tot para ate до конец",
    "max": "max* largest biggest critical limit 最大 grosste* макс*",
    "distance": "distance* dist length metres meters 距离 entfernung* distanz* distancia* afstand* расстоян*",
    "walk": "walk* 步行 geh* marche loop* ходьб*",
    "blocks": """block blocks blocked blocking conflict* exclu* shadow* 冲突 互斥 blockiert* sperrt bloque*
        blokkeer* блокир*""",
    "neighbours": "neighbour* neighbor* adjacent 相邻 nachbar* voisin* vecino* vizinh* сосед*",
    "half": """half halves left right child* sub suba subb split 子机位 拆分 halfte* links rechts moitie* gauche
        droite mitad* helft* metade половин*""",
    "buffer": "buffer separation 间隔 puffer* буфер*",
    "node": "node nodes point vertex waypoint 节点 knoten noeud nodo knooppunt узел",
    "x": "x lon lng long longitud* easting 经度 langengrad lengtegraad долгота",
    "y": "y lat latitud* northing 纬度 breitengrad breedtegraad широта",
    "latitude": "lat latitud* 纬度 breitengrad breedtegraad широта",
    "feet": "ft feet foot 英尺 fuss pieds pies voet pes фут*",
    "kilometres": "km kilomet* 公里 千米 км",
    "seconds": "s sec secs second* 秒 sek sekunde* segundo* сек*",
    "minutes": "min mins minut* 分钟 мин*",
    "utc": "utc gmt zulu",
}
_CHINESE = re.compile("[\u4e00-\u9fff]")
_NEGATIONS = {"no", "non", "not", "nicht", "ohne", "sans", "sin", "sem", "geen", "niet", "без", "не"}


def _pattern(word: str) -> str:
    """A stem must begin a word, unless it is long enough not to turn up inside another by chance."""
    stem = unicodedata.normalize("NFD", word).rstrip("*").replace("+", " ")
    if _CHINESE.search(word) or (word.endswith("*") and len(stem) > 5):
        return stem
    return rf"\b{stem}" if word.endswith("*") else rf"\b{stem}\b"


def words(text: str) -> list[str]:
    """Splits text into lower-case words without accents. Capitals and digits begin new ones, as in `arrTime2`."""
    text = re.sub(
        r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=\D)(?=\d)", " ", unicodedata.normalize("NFKC", text)
    )
    text = re.sub(r"(?<=[\u4e00-\u9fff])\s+(?=[\u4e00-\u9fff])", "", text)
    letters = (c for c in unicodedata.normalize("NFD", text.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[\u4e00-\u9fff]+|[^\W_\u4e00-\u9fff]+", "".join(letters))


@lru_cache(maxsize=1)
def _patterns() -> dict[str, re.Pattern[str]]:
    return {meaning: re.compile("|".join(map(_pattern, listed.split()))) for meaning, listed in _WORDS.items()}


@lru_cache(maxsize=2**12)
def meanings(text: str) -> frozenset[str]:
    """All that a header or a cell speaks of."""
    found = words(text[:200])
    # "Delay in minutes" is no arrival, and the "de" of "hora de llegada" does not say "from".
    phrase = re.sub(r"\bin (?=min|met|feet|sec|utc|local)|(?<=\w )(?:de|van|von) ", "", " ".join(found))
    return frozenset(meaning for meaning, pattern in _patterns().items() if pattern.search(phrase))


def is_negated(text: str) -> bool:
    """Whether the text has a word such as "no", "non" or "without" in another language, as in "not cancelled"."""
    return not _NEGATIONS.isdisjoint(words(text)) or any(mark in text for mark in "非无不")


def direction(text: str) -> str | None:
    """Whether a cell says arrival or departure."""
    letter = {"a": "arrival", "d": "departure", "п": "arrival", "в": "departure", "进": "arrival", "出": "departure"}
    sides = set() if "aside" in meanings(text) else meanings(text) & {"arrival", "departure"}
    return letter.get(text.casefold()) or (min(sides) if len(sides) == 1 else None)


def in_metres(header: str) -> float:
    """How many metres the unit that a header names is."""
    said = meanings(header)
    return 0.3048 if "feet" in said else 1000.0 if "kilometres" in said else 1.0


def in_minutes(header: str) -> float:
    """Gives how many minutes the unit that a header names is: 1/60 for seconds, and otherwise 1."""
    said = meanings(header)
    return 1 / 60 if "seconds" in said and "minutes" not in said else 1.0
