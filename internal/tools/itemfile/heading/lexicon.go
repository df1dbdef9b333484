package heading

import (
	"strings"
	"unicode"
)

// Sense is a set of things that words may mean.
type Sense uint64

// The senses. The lexicon shows what each is.
const (
	Weight Sense = 1 << iota
	Size
	Gross
	Net
	Tare
	Derived
	Money
	Attribute
	Most
	Total
	Each
	Per
	UnitName
	Display
	Multiple
	OtherUnit
	Length
	Width
	Height
	Depth
	Sides
	NotASide
	Volume
	Load
	Bearing
	Above
	Below
	Stacking
	Layers
	Fragile
	Upright
	Turning
	Spinning // turning that may also mean about the vertical
	Posture
	Care
	Not
	Quantity
	Pieces
	Package
	Counting
	Stock
	OtherMatter
	Goods
	Shop
	Number
	Tracking
	Document
	Destination
	Summary
	Remark
	Capacity
	Outer
	Sum
	WeakSum
	Statistic
	Filler
)

// bearsLoad are the words that have both the senses Load and Bearing.
const bearsLoad = "topload* crush* compression superimposed maxload* loadbearing *auflast traglast tragkraft tragfahig* belast* stapellast* portata draag* nosnosc 承重 耐荷重"

// above are the words that have both the senses Above and Bearing.
const above = "top above oben* drauf darauf dessus superior* encima cima sopra boven* "

// lexicon has the words of each sense, in lower case and without accents. A star stands for any
// beginning or ending. Chinese and Japanese words count anywhere in a text.
var lexicon = map[Sense]string{
	Weight: "*weight weight* wt wgt wght weigth mass *gewicht gewicht* gew masse poids pds peso pesos masa massa waga *vikt *vægt *vekt *paino " +
		"hmotnost vaha suly tomeg agirlik agırlık greutate вес масса gw nw 重量 毛重 净重",
	Size:    "size sizes",
	Gross:   "gross* brut brutto* bruto* bruta lordo gw shipping packed versand* брутто 毛重",
	Net:     "net nett nette netto* neto neta netweight liquido nw нетто 净重",
	Tare:    "tare tara taragew* leergew* empty packaging verpackung* emballage embalaje",
	Derived: "volumetri* dimensional dim vol volume volumen* chargeable charged billable billed average avg mean taxable moyen facturable tasable medio promedio frachtpfl* durchschnitt* abrechnung*",
	Money: "rate rates price* *price cost costs fee fees charge charges tariff surcharge usd eur euro euros gbp chf tax discount *preis preis* *kosten *gebuhr *satz *tarif " +
		"taux prix cout frais precio tarifa coste costo importe tasa prezzo prijs preco cena",
	Attribute: "min minimum minimo allowed tolerance variance difference diff percent pct share class band bracket break category code range type capacity capacite capacidad " +
		"classe tranche categorie clase tramo categoria rango density densite densidad volumique co2 co2e emissions id ticket date datum fecha *klasse *grenze *stufe",
	Most:     "max max* limit limite rating admissible admisible hochst* zulassig*",
	Total:    "total total* tot ttl line row extended ext sum summe ligne linea gesamt* *gesamt positionsgew* totaal* razem 总 合计",
	Each:     "unit each ea piece item stk unitaire unite unitario unidad pieza stuck* einzel* single 单",
	Per:      "per pro je par por / 每",
	UnitName: "unit units *unit *uom um uo me measure measurement unite unites mesure unidad unidades unidade unita medida ud udm *einheit einh *eenheid jednostka jm 单位",
	Display:  "display* shown preferred anzeige* affichage",
	Multiple: "thousand* tsd tausend* mil miles mille millier* migliaia duizend* tys tysi* tis tisic* tusen* tusind* tuhat* ezer milhares тыс* k 000 000s 1000 1000s x1000 kkg 千",
	OtherUnit: "hund* tenth* million* millon* milion* mio mln mn млн cientos centaines dizaines decenas tens dozen* doz dutzend douzaine* docena* lakh* 万 百 " +
		"stone stones cwt hundredweight* quintal* quintaux qtl dz dt *zentner ztr kt dag dkg hg carat* karat grains jin catty arroba*",

	Length: "*length lenght len *lange *laenge longueur long longest largo longitud lunghezza lengte comprimento dlugosc długosc langd длина 长",
	Width:  "*width wide breadth *breite largeur larg median middle ancho anchura larghezza breedte largura szerokosc bredd ширина 宽",
	Height: "*height high hgt *hohe *hoehe hauteur haut shortest alto altura altezza hoogte wysokosc hojd высота 高",
	Depth:  "*depth deep *tiefe profondeur prof profundidad fondo profondita diepte",
	Sides:  "dimension* dims dim measurement measurements meas size side abmessung* *masse medidas misure afmeting* wymiary размер* габарит* 尺寸",
	NotASide: "name description title text bin container truck girth gurtmass umfang perimeter sleeve cable inseam focal image photo thumbnail px " +
		"plus combined",
	Volume: "volume *volumen vol cbm cube cubage cubicaje rauminhalt objetosc объем 体积",

	Load:     "load loads loading charge carga carico last weight wt gewicht poids peso strength pressure druck " + bearsLoad,
	Bearing:  "bear* support* carry carries withstand* soport* " + above + bearsLoad,
	Above:    above,
	Below:    "floor bottom boden unten sol bas suelo abajo terra vloer onderop",
	Stacking: "stack* *stackable *stapelbar stapel* gerb* empil* apil* impil* sovrappon* remont* pietrow* stohov* stapl* stables stabelbar pinot* pinoa* istif* штабел* 堆",
	Layers:   "layers tiers high levels count factor lagen *faktor couches niveaux capas niveles alturas strati",
	Fragile:  "fragil* breakable delicate crushable zerbrechlich* breekbaar kruch* хрупк* unstackable nonstack* nostack* unstapelbar ingerbable 易碎",
	Upright:  "upright aufrecht stehend debout vertical* rechtop pionowo 向上",
	Spinning: "rotat* rotier* turn turnable drehbar drehen girar girable",
	Turning:  "rotat* rotier* tilt* tip tipp* turn turnable flip* orient* ausrichtung *kippen kipp* drehbar drehen bascul* couch* girar girable volcar inclin* kantel* ribalt* lay laid invert* upside liegend *legen tumbar acostar capovolg*",
	Posture:  "standing stand stands steh* staan* stoj* flat flach plat lying lie liegen horizon* arrow* pfeil* spill* leak* liquid* piedi",
	Care:     "glass glas verre vidrio vetro crush* care careful* vorsicht* cuidado",
	Not:      "no not non cannot dont never nothing only nicht kein keine nichts nur ne pas sans rien nada niet niets geen nie nao не 不 勿",

	Quantity: "*qty qtys *quantity quantit* quant qnty qnt qt *anzahl anzahl* anz *menge mge qte cantidad* cant ctd qta quantidade qtd qtde *aantal aantal* ilosc liczba antal antall " +
		"*maara kpl multiplier multiplicity times pocet mnozstvi adet miktar darab mennyiseg cantitate kogus kiekis daudzums kolicina jumlah количество кол кількість ποσοτητα 数量 數量 件数 箱数 個数 个数 수량",
	Pieces: "pcs pc pieces piece units ea each items copies stuck stueck stk st stuckzahl einheiten unites pces exemplaires unidades uds ud piezas pzas ejemplares pezzi pz stuks szt sztuk db ks buc шт",
	Package: "carton* ctn ctns box boxes case cases package packages pkg pkgs parcel parcels pallet* plt plts bag bags pack packs crate crates drum drums sack sacks rolls skids " +
		"tote totes tins cans kegs coils bundles bales barrels reels trays tubs karton* kolli colli collo paket* packstuck* packstueck* gebinde kiste kisten sacke palette* behalter rollen fasser " +
		"colis caisse caisses boite boites sac sacs bulto bultos caja cajas paquete paquetes palet palets sacos bolsas scatol* doos dozen caixa caixas 箱",
	Counting: "count counts ordered shipped picked packed sent delivered purchased outer master how many to ship pick shipment order line handling required requested " +
		"nb nbr nbre nombre *zahl bestellt* geliefert* commandes commandees expedie* livres livrees pedid* enviad* servid* entregad*",
	Stock: "inner stock inventory available hand reserved backorder* reorder min minimum max maximum moq increment* step threshold refund* returned cancel* fulfillable " +
		"*bestand lager* mindest* verfugbar* disponible* existencias inventario voorraad giacenza",
	// OtherMatter only ever silences a doubt. Its times, places, people, scores and features of a product count no goods, and limit no stacking.
	OtherMatter: "day days week* wk month* year* yr hour* hrs mins minutes time* age ages eta sla lead transit delay terms warranty shift wave period quarter season window slot " +
		"tag tage *tage woche* kw monat* jahr* stunden *zeit *dauer *tijd consegna entrega livraison delivery alter jour jours semaine* mois annee heure* delai dia dias semana* mes ano hora* plazo edad giorni dagen dni " +
		"*zone zona area region district floor aisle rack shelf bay bin dock door gate lane level room flat house apt zip postcode postal location loc site store branch depot hub plant " +
		"warehouse dept department station stop drop trip run truck van vehicle trailer cage km miles distance etage stockwerk gang regal fach tor rampe filiale werk plz postleitzahl haus* " +
		"quai allee magasin departement piso planta pasillo muelle tienda almacen piano strefa customer client* cliente* kunde* vendor supplier carrier driver picker packer account user " +
		"priorit* prio* rank* seq sequence pos position index sort* grade tier status state stage version rev revision model series batch lot invoice po group service mode method " +
		"colour color score* points stars review* views likes votes sales sold visits attempts pages temp* degrees volt* watt* humidity ext phone tel margin vat mwst tva iva " +
		"postage freight duty insurance insured deposit paid subtotal porto wert valor valeur rrp msrp cod fare bill payment balance profit commission credit " +
		"operator worker employee staff agent rep seller buyer sender owner team crew member ward county province provincia country territory sector section block building " +
		"street suite apartment civico huis* seat table pen field plot machine scale counter terminal port berth platform lift chute locker cell cabinet drawer office company division " +
		"cycle round rit giro leg edition issue vintage generation style gauge diameter thickness speed power calories kcal moisture quality condition risk urgency attempt retries " +
		"feedback flag gift* signature signed hazmat hazard* dangerous adr gefahrgut express urgent rush eilig residential commercial business saturday weekend international domestic export " +
		"customs chilled frozen refrigerated perishable cold kuhl* organic alcohol battery batteries lithium oversize* bulky active enabled published visible featured virtual digital " +
		"download* new sale clearance prime returnable return confirmed approved checked verified printed scanned invoiced complete* done tailgate liftgate appointment bezahlt versichert " +
		"shelves compartment wheel gear spoke blade burner socket outlet pin core ram memory storage screen resolution channel ply thread hole teeth player bedroom bulb ssd haul assembled " +
		"schublade* turen facher sitze gange leistung spannung tiroir porte cajones puerta garant* rabat* sconto descuento remise value " +
		"call ring leave left deliver* collect* pickup neighbo* reception porch gate contact* email please thank* asap monday tuesday wednesday thursday friday morning afternoon " +
		"today tomorrow needed sample spare replacement present birthday rechnung* facture factura anruf* klingel* nachbar* liefer* abhol* appel* livrer voisin* llamar entregar vecino*",
	Goods:       "product* produkt* produit* producto* produto* prodotto article* artikel* articulo* articolo sku variant goods ware part real reel catalog* listed",
	Shop:        "sku barcode ean upc gtin isbn asin mpn brand marke marque marca model modell modele modelo manufacturer hersteller handle category categories",
	Number:      "id no nos nr num number numbers *nummer *nr ref reference referenz referencia code codigo numero n sku identifiant identificador # 号",
	Tracking:    "tracking* barcode sscc awb hawb waybill consignment lpn serial nve suivi seguimiento rastreo guia sendungsn* strichcode barres barras",
	Document:    "item shipment order label hu sendung envio auftrag lieferschein etikett commande etiquette pedido albaran etiqueta",
	Destination: "destination route consignee ziel zielort bestimmungsort tour gruppe empfanger groupe tournee destinataire destino ruta grupo destinatario",
	Remark:      "note notes remark* comment* instruction* handling *hinweis *hinweise bemerkung* anmerkung* remarque* consigne consignes observa* nota notas opmerking* uwagi примечани* 备注",
	Summary:     "summary totals total pivot overview statistics stats summe summen zusammenfassung ubersicht auswertung resume synthese recap* totaux resumen totales",
	Capacity:    "capacity capacite capacidad capacita payload kapazitat nutzlast traglast tragkraft tragfahig* zuladung draagvermogen",
	Outer:       "outer outside external exterior ext aussen* exterieur* externe esterno buiten*",

	Sum: "total totals totale totales totali totaux totaal tot ttl subtotal* subtotaal grandtotal soustotal totalgewicht totalweight sum suma sumas somme somma soma *summe summen " +
		"summa totalt gesamt* insgesamt *ergebnis razem ogolem celkem osszesen toplam yhteensa итого всего σ 合计 总计 小计 合計",
	WeakSum:   "all overall combined cumulative carried brought alle ges zusammen ubertrag uebertrag tous ensemble cumul report todos acumulado",
	Statistic: "average avg mean mittelwert durchschnitt moyenne promedio media count anzahl nombre recuento cuenta min minimum minimo max maximum maximo",
	Filler: "in on can en of de du des del di la le el los las der the d for fur pour para incl including inkl with mit avec con approx about ca est estimated actual value optional " +
		"sub sous s ss zw zwischen grand general generale global page seite pagina running forward rows lines zeilen lignes lineas parcial",
}

var whole, beginnings, endings, ideographs = func() (whole, beginnings, endings, ideographs map[string]Sense) {
	whole, beginnings, endings, ideographs = map[string]Sense{}, map[string]Sense{}, map[string]Sense{}, map[string]Sense{}
	for sense, words := range lexicon {
		for word := range strings.FieldsSeq(words) {
			switch bare := strings.Trim(word, "*"); {
			case hasIdeograph(word):
				ideographs[word] |= sense
			case strings.HasSuffix(word, "*"):
				beginnings[bare] |= sense
			case strings.HasPrefix(word, "*"):
				endings[bare] |= sense
			default:
				whole[word] |= sense
			}
		}
	}
	return whole, beginnings, endings, ideographs
}()

func hasIdeograph(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxLatin1 && unicode.Is(unicode.Han, r) })
}

// senseOf returns all that a folded word may mean.
func senseOf(word string) Sense {
	const shortest, longest = 2, 16 // of a beginning or an ending, in bytes
	sense := whole[word] | whole[strings.TrimSuffix(word, "s")]&OtherMatter
	for n := shortest; n <= min(len(word), longest); n++ {
		sense |= beginnings[word[:n]] | endings[word[len(word)-n:]]
	}
	if hasIdeograph(word) {
		for part, more := range ideographs {
			if strings.Contains(word, part) {
				sense |= more
			}
		}
	}
	return sense
}
