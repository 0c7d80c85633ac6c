"""The words that say what a column measures, in the languages of the usual loggers and portals.

Each list is searched in a name as `spelled` returns it. `vocabulary.words` explains how the lists are written.
"""

import re

from engine.reading.words.vocabulary import words

# Not a plant's or a site's power, even with a unit of power or energy.
NEVER = words(
    "flag* *flag qc qa qn quality uncert* std* sd_dev deviation error* reactiv* reaktiv* reattiv* reativ* *blind* "
    "apparent* aparente schein* var varh varac kvar* kva loss losses *verlust* il_pmin il_pmax il_vmin il_vmax "
    "wind gas *gas_verbr* erdgas water wasser eau agua district_heat* fernwarme co2 carbon emission* soc "
    "state_of_charge cost costs *kosten cout coste costo custo "
    "saving* erlos* vergutung betrag importe montant 料金 单价 价格 電価",
    r"\brevenue\b(?! (meter|mtr))",
)
PRICE = re.compile(r"(price|preis|prijs|\b(prix|precio|prezzo|preco|(spot|el)?pris(er)?|lb?mp|rrp))(s|e|eur|dkk)?\b")
# Other quantities and bookkeeping. A stated unit outweighs these: a "Low voltage feeder (kW)" is a power.
OTHER = words(
    "status* source count counts factor *faktor facteur pf cos_phi volt volts voltage voltaje *spannung "
    "tension* tensao spanning amp amps ampere* current courant corriente intensity frequen* humid* *feuchte rh "
    "pressure *druck wind* rain rainfall precip* zenith azimuth albedo cloud clouds cloudiness record index "
    "unnamed id elevation altitude latitude longitude lat lon efficiency *wirkungsgrad ratio duration sunshine "
    "h_sun ws10m eur usd gbp chf valid* 電圧 電流 电压 电流"
)
MODELLED = words(
    "forecast* prognos* previs* predict* expected estimated budget rated nominal installed capacity theoretical "
    "potential available curtail* model* simul*"
)
# A part, an extreme or a model of what a study needs. It serves only where there is nothing better.
SECOND_CHOICE = words(
    "min max minimum maximum dc pdc *wdc dcms mppt* string* earray eoutinv globeff phs* phase l1 l2 l3 "
    "clear_sky batter* bateria akku* *speicher* "
    "storage powerwall *charge_power charging discharg* accumul* sub_meter* direct* direkt* dirett* diret* "
    "self* eigen* autocons* heat_pump warmepumpe warmtepomp ev wallbox charger to_consumers to_load to_home "
    "input_power to_house from_solar gleichstrom* cc ppv from_pv 自家消費 自用 蓄電*",
    MODELLED.pattern,
)
# What a plant is told to do, which is smooth whatever it does.
COMMAND = words(
    "sp *spt stpt setp* set_point* *setpoint* psp pset *cmd command* ref reference pref soll* *sollwert* vorgabe* "
    "consign* target* limit* lim cap dispatch* instruct* request* order schedul* base_point agc desired demanded "
    "allowed permitted nominated 指令 設定 设定"
)
BATTERY = words("batter* bateria batt bess ess akku* *speicher* storage powerwall *charg* 蓄電*")
STATISTIC = words("min max minimum maximum lowest highest spread range variance sd")
AC = words("ac pac *wac ca wechselstrom*")
WHOLE = words("total* tot gesamt* overall sum summe totaal suma somme 合計 总")
CLEAR_SKY = words("clear_sky* clearness *clear clrsky cs *ghics csghi gcs ghic wolkenlos* ciel_clair despejado")
NOT_GLOBAL = words(
    "dni dhi dif bni bhi etr etrn lwd lwu swu ir uv uva uvb par net toa gb_h gb_i gb_n gd_h gd_i gr_i direct* direkt* "
    "dirett* beam diff* difus* long_wave infrared upwell* reflect* illum* extraterr* terrestrial rear back* 直達 散乱"
)
DIRECT_OR_DIFFUSE = words("dni dhi bni bhi dif beam diffus* difus* direct_normal")
GHI = words(
    "ghi* g_h glob_hor* global_hor* globalstrahlung globale_straling swd dw_solar allsky_sfc_sw_dwn short_wave "
    "horizontal* global_psp global_cm global_cmp 全天日射"
)
POA = words("poa* gti* g_i glob_inc globeff plane_of_array tilted in_plane inclin* geneigt* modulebene 傾斜面")
IRRADIANCE = words(
    "ghi poa gti *irrad* radiat* radiac* radiaz* irragg* *strahlung* *straling rayonnement pyrano* insolation "
    "solar_rad* slrw allsky_sfc_sw_dwn 日射 辐照 일사"
)
POWER = words(
    "*power* *leistung* puissance potencia potenza *vermogen effekt teho moc p pac pdc *wac *wdc watt* totw мощность "
    "功率"
)
ENERGY = words("*energ* *ertrag* yield *arbeit volume e_grid usage электроэнерг* 電力量 电量 発電量 전력량")
COUNTER = words(
    "counter* cumul* accum* kumul* *zahler* meter_reading* meterstand* lifetime* totwh* total* gesamt* odometer "
    "積算 累計 累计"
)
AIR = words(
    "t2m t_amb t_air air_temp* temp_air temperature_air temperature_of_air temp_amb* temperature_amb* "
    "temperatura_amb* temp_ext* temperature_ext* temperatura_ext* temp_out* temperature_out* amb_temp* *ambient_temp* "
    "dry_bulb outdoor_temp* outside_temp* lufttemp* aussentemp* 気温 气温",
    r"\b(ta|temp|temperature?|temperatura)(?= \|)|^(temp|temperature?|temperatura) (2 ?m|deg|c\b|f\b|k\b)",
)
TEMPERATURE = words("temp temps_air *temp *temperat* 温度")
NOT_AIR = words(
    "mod* *cell* panel* dew* wet* soil water inver* logger sensor_temp* cr batt* indoor inside room cpu *array"
)
# The first that fits is a column's role: "PV to grid" is an export, and "Plant load" a load.
ROLES = {
    "export": words(
        "export* feed_in inject* injec* inyec* *einspeis* eingespeist* teruglever* returned immess* vertid* "
        "excedent* to_grid ins_netz sold oddan* 売電 逆潮流 上网",
        r"\b2 (8|29) \d\b",
    ),
    "import": words(
        "import* offtake afname levering *bezug bezogen* purchas* bought grid_supply from_grid vom_netz soutir* "
        "prelev* preliev* pobran* pobor net 買電 购电",
        r"\b1 (8|29) \d\b",
    ),
    "load": words(
        "load loads *houseload consum* consom* conso *verbrauch* *verbruik* demand* usage used last lastgang gc "
        "global_active forbruk* forbrug* kulutus zuzycie spotreba fogyasztas tuketim потреблен* нагрузк* "
        "消費 使用電力 使用量 需要 負荷 用电 负载 负荷 소비 사용량 부하"
    ),
    "pv": words(
        "pv* *pv photovolt* fotovolt* solar* solaire* solceller zonne* *generat* generac* generaz* gerac* produc* "
        "produk* produz* prodott* *erzeug* *ertrag* yield opwek* opgewekt tuotanto vyroba uretim выработк* генерац* "
        "発電 太陽光 发电 光伏 발전 태양광 synthetic"
    ),
}
# Words that suggest a role where none of those above names one.
LIKELY_ROLES = {
    "load": words("house* home haus* building gebaude electricity stroom"),
    "pv": words("output inverter* inv wechselrichter onduleur omvormer plant gg e_grid pac ac *wac totw totwhout"),
}

# Columns that differ only in these words are parts of one quantity.
TARIFF = words(
    "tarif* tarief* ht nt hp hc hchp hchc hochtarif niedertarif heures_pleines heures_creuses punta llano valle "
    "ponta cheias vazio dal piek t1 t2 t3 t4",
    r"(?<=\b[12] 8 )[1-4]\b|\b(rate|register) ?[1-4]\b",
)
# These mark a tariff in an energy. In a power they may as well mark its extremes, or number some plants.
TIME_OF_USE = words(
    "off_peak on_peak mid_peak peak shoulder day night dag nacht tag jour nuit normal normaal low laag high hoog "
    "f1 f2 f3 p1 p2 p3 p4 p5 p6"
)
PHASE = words("l1 l2 l3", r"\b(phase|phs|ph|fase|faza) ?(l?[123]|[abcrst])\b|\b(l?[123]|[abc]) phase\b|(?<=\w )[abc]$")
# Light on one plane that adds up to its global irradiance: the parts that are needed, then one that may be absent.
COMPONENTS = (
    ("poa", words("gb_i poa_direct poa_beam"), words("gd_i poa_diffuse"), words("gr_i")),
    (
        "ghi",
        words("gb_h bhi direct_horizontal direct_radiation"),
        words("gd_h dhi diffuse_hor* diffuse_radiation"),
        None,
    ),
)
