"""What the names of columns suggest. Each pattern is for a name's words, joined by spaces."""

COUNT = (
    r"\b(counts?|cnt|qty|qte|qté|quant\w*|freq\w*|multiplicity|pcs|pieces|anzahl|menge|stück\w*|stk|cantidad|nombre"
    r"|units|items|events|failures|suspensions|survivors|how many|(group|lot|batch) size)\b"
    r"|^(n|nb|num|number|weights?|wt|w|amount|#)$|^(n|nb|num|number|no|nr|#) (of|in|fail\w*|susp\w*|cens\w*)\b"
)
SURVIVORS = r"\b(running|surviv\w*|suspen\w*|cens\w*|withdrawn|unfailed|not failed|in service|working|ok|good)\b"
ENTRY = (
    r"\b(entry|entered|enter|\w*trunc\w*|eintritt\w*|t ?start|t 0|tl|time 0)\b|^(start|from|begin)$"
    r"|\b(start|starting|initial|begin\w*|first|prior|previous|purchase\w*|install\w*|acqui\w*|enrol\w*|watched)\b"
    r".*\b(age|hours|hrs|time|cycles|km|miles|years)\b"
    r"|\b(age|hours|hrs|cycles|km|miles|years)\b.*\b(start|begin\w*|first|in|purchase\w*|install\w*|acqui\w*|enrol\w*)$"
    r"|\b(observed|watched|monitored) (from|since)\b"
)
INSPECTION = r"\blast (inspect\w*|seen|ok|good|check\w*)|^(after|left|lower)\b"
STATUS = (
    r"\b(status|state|event|failed|cens\w*|cnsr|susp\w*|outcome|result|condition|delta"
    r"|zustand|[ée]tat|statut|stato|estado|f s|s f)\b"
)
CAUSE = r"\b(fail\w*|mode|cause|reason|removal)\b"
REMARK = r"\b(comments?|remarks?|notes?|descr\w*|text|symptom\w*)\b"
LABEL = (
    r"\b(id|no|nr|number|#|index|row\w*|unnamed|serial|sn|tag|name|unit|item|asset|job|order|wo|ticket|date|year"
    r"|month|week|site|plant|line|bay|station|position|batch|lot|group|type|model|class|size|priority|severity|shift"
    r"|pump|fan|motor|valve|machine|engine|vehicle|specimen|sample|subject|sex|technician|supplier|vendor)\b"
)
QUANTITY = (
    r"\b(cost\w*|price|eur|usd|gbp|temp\w*|load|stress|pressure|volt\w*|speed|rpm|power|kw|kg|mm|flow|crew\w*"
    r"|staff|labou?r|repair\w*|down\w*|wait\w*|delay|ttr|mttr)\b"
)
UNITS_COUNTED = (
    r"^(\b(counts?|cnt|qty|qte|qté|quant\w*|freq\w*|multiplicity|pcs|pieces|anzahl|menge|stück\w*|stk|cantidad|nombre"
    r"|units?|items?|n|nb|num|number|no|nr|of|in|state|how many|(group|lot|batch) size|inspected|tested)\b ?|# ?)+$"
)
"""A count of nothing else than units, unlike "number of readings"."""
FAILURES = (
    r"\b(failures|fails|failed|n ?fail\w*|failure count|breakdowns|faults|trips|outages|repairs|stops|stoppages"
    r"|incidents|ausfälle|störungen|pannes|fallos)\b"
)
RUNNING_TIME = r"\b(operating|running|run|total|cumul\w*|exposure|fleet|betriebs\w*|laufzeit)\b"
WORK = r"\b(work|job|order|wo|event|maint\w*|activity|outage|downtime) (type|kind|class|category|code)\b|^reason$"
ASSET = (
    r"^(asset|equipment|unit|machine|item|tag|serial|sn|system|device|vehicle|truck|engine|pump|fan|motor|valve"
    r"|compressor|turbine|generator|boiler|transformer|conveyor|crane|press|robot|aircraft|bus|car|locomotive|equip|eq"
    r"|functional location|func loc|floc|anlage|maschine|id)( (id|no|nr|number|#|name|tag|code))?$"
)
GROUP = r"\b(type|model|class|size|group|batch|lot|supplier|vendor|make|material|design|treatment|level|sex|site)\b"
"""What several assets have in common."""
METER = r"\b(\w*meter|odo|readings?|counter|cumul\w*|smu|smr|zähler\w*)\b"
