"""The words of cut lists in English, French, German and Spanish: lower case, without accents."""

from cutplan.formats.cut_lists.account import Kind


def _set(text: str) -> frozenset[str]:
    return frozenset(entry.replace("_", " ") for entry in text.split())


HEADERS: dict[str, frozenset[str]] = {
    "length": _set("length lengths len lgth l x longueur long lg lange laenge largo longitud"),
    "width": _set("width wid w y b breadth largeur larg breite ancho anchura"),
    "height": _set("height ht h hauteur haut hohe hoehe alto altura"),
    "depth": _set("depth d z profondeur tiefe fondo profundidad"),
    "size": _set(
        "size sizes dimension dimensions l_x_w lx_w lxw length_x_width taille format masse mass "
        "abmessung abmessungen grosse medida medidas dimensiones tamano"
    ),
    "thickness": _set(
        "thickness thick thk t epaisseur ep dicke starke staerke materialstarke espesor grosor "
        "grueso"
    ),
    "unit": _set("unit units uom unite einheit unidad"),
    "quantity": _set(
        "quantity qty qnty quant q count copies pcs pieces demand required needed available "
        "on_hand in_stock number_of number_of_pieces number_of_parts no_of no_of_pieces "
        "no_of_parts no_off quantite qte qt nombre_de_pieces nb nbre anzahl anz menge stuck stueck "
        "stuckzahl stueckzahl stk bestand cantidad cant uds unidades piezas"
    ),
    "max_quantity": _set("max_quantity max_qty maximum_quantity quantite_max cantidad_maxima"),
    "rotate": _set(
        "rotate rotation rotatable can_rotate may_rotate allow_rotation rotation_allowed turn "
        "can_turn may_turn pivoter pivotable tourner rotation_autorisee drehbar drehen drehung "
        "rotieren girar giro rotar rotacion puede_girar permitir_giro"
    ),
    "grain": _set(
        "grain grained grain_direction has_grain oriented fil sens_fil veinage maserung "
        "faserrichtung maserrichtung veta sentido_veta"
    ),
    "material": _set(
        "material materials material_name mat matiere materiau materiaux nom_matiere essence "
        "werkstoff materialname nombre_material"
    ),
    "enabled": _set("enabled enable active include included actif aktiv activo habilitado"),
    "value": _set("value profit valeur wert valor"),
    "cost": _set("cost price unit_cost unit_price prix cout preis kosten precio coste costo"),
    "trim": _set("trim edge_trim rognage besaumung randbeschnitt refilado"),
    "trim_left": _set("left_trim trim_left"),
    "trim_right": _set("right_trim trim_right"),
    "trim_bottom": _set("bottom_trim trim_bottom"),
    "trim_top": _set("top_trim trim_top"),
    "min_length": _set("min_length minimum_length"),
    "min_width": _set("min_width minimum_width"),
}

NAMES: tuple[frozenset[str], ...] = (
    _set("name label designation nom libelle bezeichnung benennung teilename nombre etiqueta"),
    _set("id part piece item panel stock sheet teil bauteil pieza denominacion element"),
    _set("description desc beschreibung descripcion"),
    _set("ref reference code mark tag sku repere artikel referencia codigo"),
    _set("no nr n num number numero nummer pos position index row line #"),
)
"""Headers of a column that names the rows, the best first."""

FILLERS = _set(
    "part piece item panel sheet board bar stock of the per de du des la le en teil pieza del to"
)
RAW = _set(
    "raw rough cut cutting gross debit brut brute coupe decoupe roh zuschnitt rohmass "
    "zuschnitts zuschnittmass corte bruto bruta"
)
FINISHED = _set(
    "finished finish final net capable fini finie finale fertig fertigmass acabado terminado"
)
QUALIFIERS = FILLERS | RAW | FINISHED

TOTALS = _set(
    "total totals subtotal sub_total grand_total sum totaux sous_total somme total_general summe "
    "gesamt gesamtsumme zwischensumme insgesamt suma totales"
)
YES = _set("yes y true t 1 x on oui o vrai ja j wahr si s verdadero ✓ ✔")
NO = _set("no n false f 0 off none - non faux aucun sans nein falsch keine ohne falso ninguna")
ALONG = _set("l length lengthwise long along longueur langs laengs lange largo longitudinal")
ACROSS = _set("w width widthwise short across cross largeur travers quer breite ancho transversal")
UNLIMITED = _set("-1 unlimited any inf infinite ∞ illimite unbegrenzt ilimitado")
PIECES = _set("x pc pcs piece pieces ea off stk st stuck ud uds pzas piezas")

WORKSHEET_NAMES: dict[Kind, frozenset[str]] = {
    "parts": _set("parts items pieces teile stuckliste piezas"),
    "stock": _set("stock bins offcuts lager platten existencias tableros"),
}
