"""The words of shops and their ERP systems. This file is data: `titles.py` says how a header is matched against it.

Words are parted by commas, and a line is a language: English, German, French and Spanish, and then Portuguese, Italian,
Turkish, Chinese and others. Case, accents, blanks and punctuation do not count. Of two columns that could mean the
same, the one with the earlier word is used.
"""

# Odoo's time for one cycle, which makes one piece unless the work center has a capacity.
MANUAL_DURATIONS = """manual duration, time cycle manual, manuelle dauer, durée manuelle, duración manual
    , duração manual, durata manuale"""

COLUMNS = {
    "job": """job, job order
        , travail, tâche de fabrication, trabajo, lavoro, ジョブ
        , trabalho, iş, 工件, 作业""",
    "order": """order, work order, wo, production order, prod order, manufacturing order, mo
        , shop order, works order
        , process order, planned order, traveler, job ticket, job card
        , auftrag, fertigungsauftrag, fa, produktionsauftrag, werkauftrag, betriebsauftrag, arbeitsauftrag, aufnr
        , ordre, ordre de fabrication, of, ordre de travail, ot, ordre de production, commande
        , orden, orden de fabricación, orden de producción, orden de trabajo, pedido
        , ordine, ordine di produzione, commessa, ordem, ordem de produção, werkorder, productieorder, zlecenie
        , zakázka, 製造指図, 指図, 製番, オーダー, 注文, 工单, 订单
        , ordem de fabricação, ordem de serviço, ordem de trabalho, ordine di lavoro, odl, odp, iş emri
        , üretim emri, sipariş
        , 生产订单, 生产工单, 制造订单, 工單, 訂單, 製令""",
    "lot": """sales order, customer order, lot, batch, project
        , kundenauftrag, los, charge, projekt, projet, lote, proyecto
        , lotto, progetto, projeto, parti, proje, 批次, 批号, 销售订单""",
    "part": """part, item, product, article, material, sku, pn, routing, route, component, drawing
        , teil, artikel, produkt, bauteil, sachnummer, matnr, werkstück, erzeugnis, arbeitsplan
        , pièce, produit, référence, gamme
        , pieza, artículo, producto, referencia, ruta
        , articolo, prodotto, peça, produto, onderdeel, część, wyrób, díl, výrobek
        , 品番, 品目, 品名, 部品, 物料, 零件
        , pezzo, particolare, materiale, artigo, componente, parça, ürün, malzeme, 产品, 料号, 图号, 產品, 料號
        , item to manufacture, production item, bill of material, bill of materials, bom, stückliste, nomenclature
        , lista de materiales, lista de materiais, distinta base, ürün reçetesi, 物料清单""",
    "operation": """operation, op, step, task, oper, opn, opr, activity, process, process step, routing step, stage
        , operation step, work step
        , vorgang, arbeitsgang, arbeitsvorgang, avo, ag, afo, vrg, vornr, arbeitsschritt, schritt, tätigkeit
        , opé, étape, phase, tâche, activité
        , operación, paso, fase, tarea, etapa, actividad, proceso
        , operazione, operação, bewerking, stap, operacja, operace, 工程, 作業, 工序
        , lavorazione, attività, atividade, tarefa, processo, işlem, operasyon, adım, aşama
        , 工步, 任务, 操作, 步骤, 製程""",
    "sequence": """sequence, seq, operation sequence, op seq, oper seq, operation order
        , step order, routing sequence
        , process order no, sort order, position
        , reihenfolge, folge, arbeitsfolge, vorgangsfolge
        , ordre opération, rang
        , secuencia, sec, orden operación
        , sequenza, sequência, volgorde, kolejność, pořadí, 工順, 順序, 顺序
        , ordem da operação, sıra, sırası, işlem sırası, operasyon sırası, 工序顺序, 加工顺序, 工序序号""",
    "machine": """machine, resource, machines, resources, eligible machines, possible machines, allowed machines
        , machine options, mach, mc, equipment, asset, workstation, station
        , maschine, maschinen, masch, anlage, ressource, betriebsmittel
        , ressources, équipement
        , máquina, máquinas, recurso, equipo
        , macchina, macchinario, risorsa, maszyna, stroj, gép, maskin, 機械, 設備, 机器, 设备, 机床
        , equipamento, macchine, impianto, postazione, makine, makina, tezgah, istasyon, iş istasyonu, 机台
        , 加工设备, 可用设备, 可选设备, 可选机器, 工位, 工作站, 資源, 资源, 機台, 機器, eqp""",
    "center": """work center, work centre, wc, work ctr, wrk ctr, machine group, resource group, machine center
        , machine centre, machine type, pool, work cell, cell
        , arbeitsplatz, arbpl, arbeitsplatzgruppe, maschinengruppe, kapazitätsgruppe
        , poste, poste de travail, poste de charge, centre de charge, centre de travail, groupe de machines
        , centro de trabajo, puesto de trabajo, puesto, grupo de máquinas, estación
        , centro di lavoro, centro de trabalho, werkplek, stanowisko, gniazdo, pracoviště, 作業区, 工作中心
        , posto de trabalho, estação de trabalho, cdl, iş merkezi, makine grubu, 设备组, workstation type, centro""",
    "alternative": """alternative machine, alternative machines, alternate machine, alternate machines, alt machine
        , alternative, alternatives, alternate, alternative resource, alternate resource, backup machine
        , alternative work center, alternate work center, alt work center
        , ausweichmaschine, alternativmaschine, ausweicharbeitsplatz, alternativer arbeitsplatz
        , machine alternative, machine de remplacement, poste de remplacement
        , máquina alternativa, máquinas alternativas
        , macchina alternativa, alternatif makine, 替代设备, 备选设备""",
    "count": """machine count, number of machines, no of machines, num machines, n machines, machine qty
        , qty of machines, parallel machines, machines available, available machines, pool size, stations
        , anzahl maschinen, maschinenanzahl, maschinenzahl, anzahl der maschinen, anzahl arbeitsplätze
        , nombre de machines, nb machines, nombre de postes, nb postes
        , número de máquinas, cantidad de máquinas, no máquinas, num máquinas
        , quantidade de máquinas, qtd máquinas, numero macchine, makine sayısı, makine adedi, 设备数量, 机器数量
        , 机器数, 台数""",
    # The same in ERPNext, and elsewhere pieces per day
    "parallel": "production capacity, job capacity, parallel jobs, simultaneous jobs",
    "capacity": "capacity, default capacity, kapazität, capacité, capacidad, capacidade, capacità, kapasite, 产能",
    "efficiency": """efficiency, time efficiency, machine efficiency, efficiency factor, efficiency percentage
        , effizienz, zeiteffizienz, zeitgrad, leistungsgrad, efficacité, efficacité temporelle, efficience
        , eficiencia, eficiencia de tiempo, eficiência de tempo, efficienza, efficienza temporale, verimlilik
        , zaman verimliliği, 效率, 时间效率""",
    "duration": """duration, processing time, processing, run time, run, process time, proc time, machine time
        , machining time, operation time, op time, work time, standard time, std time, planned time, estimated time
        , est time, planned duration, expected duration, time required, time, dur
        , dauer, bearbeitungszeit, bearbeitungsdauer, bearbeitung, laufzeit, maschinenzeit, fertigungszeit
        , vorgabezeit, ausführungszeit, sollzeit, planzeit, arbeitszeit, vorgangsdauer, zeit
        , durée, temps opératoire, temps d'exécution, temps d'usinage, temps de fabrication, temps de traitement
        , temps machine, temps alloué, temps prévu, durée prévue, exécution, temps
        , duración, tiempo de proceso, tiempo de procesamiento, tiempo de ejecución, tiempo de operación
        , tiempo de máquina, tiempo de mecanizado, tiempo de fabricación, tiempo estándar, ejecución, tiempo
        , durata, tempo di lavorazione, duração, tempo, duur, bewerkingstijd, tijd, czas, czas trwania, doba, tid
        , 加工時間, 作業時間, 所要時間, 時間, 加工时间, 工时, 时间
        , task time, task duration, step time, step duration, operation duration, default duration
        , expected time required, standarddauer, erwartete dauer, durée attendue
        , duración esperada
        , tempo de processamento, tempo de processo, tempo de operação, tempo de execução, tempo de produção
        , tempo de máquina, tempo padrão, duração esperada
        , tempo di esecuzione, tempo di produzione, tempo macchina, durata prevista
        , işlem süresi, operasyon süresi, üretim süresi, süre, süresi, 标准工时, 加工工时, 加工时长, 作业时间
        , 处理时间, 时长, 工時
        , duration expected, batch time, batch duration""",
    "piece": f"""{MANUAL_DURATIONS}
        , cycle time, cycle, unit time, piece time, takt time, run rate, production rate, each
        , stückzeit, te, einzelzeit, taktzeit, zykluszeit
        , temps unitaire, durée unitaire, temps de cycle, tu
        , tiempo unitario, tiempo de ciclo, ciclo
        , tempo ciclo, tempo unitário, stuktijd, cyclustijd, czas jednostkowy, サイクルタイム
        , tempo de ciclo, tempo pezzo, çevrim süresi, birim süre, 单件工时, 单件时间, 节拍, 周期时间""",
    "total": """total time, total duration, total
        , gesamtzeit, gesamtdauer, auftragszeit, belegungszeit, gesamt, summe
        , temps total, durée totale, tiempo total, duración total, tempo totale
        , tempo total, toplam süre, 总工时, 总时间""",
    "setup": """setup, setup time, setup duration, changeover, changeover time, preparation, preparation time, prep
        , prep time, make ready, su
        , rüstzeit, rüsten, rüst, rüstdauer, tr, einrichtezeit, einrichtzeit, einrichten, umrüstzeit
        , réglage, temps de réglage, temps de préparation, durée de réglage, temps de changement, changement
        , preparación, tiempo de preparación, tiempo de cambio, tiempo de ajuste, tiempo de setup, alistamiento
        , attrezzaggio, tempo di attrezzaggio, tempo di setup, preparação, insteltijd, omsteltijd, przezbrojenie
        , czas przezbrojenia, seřízení, 段取時間, 段取り時間, 段取, 准备时间
        , tempo de preparação, tempo de troca, tempo di preparazione, tempo di cambio, hazırlık süresi, ayar süresi
        , kurulum süresi, 准备工时, 换型时间, 换模时间, 换线时间, 调机时间, 準備時間
        , time before prod""",
    "cleanup": """cleanup time, cleanup, cleaning time, teardown, teardown time, time after prod
        , abrüstzeit, abrüsten, reinigungszeit, aufräumzeit, temps de nettoyage, tiempo de limpieza
        , tempo de limpeza, tempo di pulizia, temizlik süresi, temizleme süresi, 清理时间, 清洁时间""",
    "quantity": """quantity, qty, order quantity, order qty, lot size, batch size, lot qty
        , batch qty, planned quantity
        , planned qty, operation quantity, job qty, qty ordered, quantity ordered, open qty
        , pieces, pcs, amount, count
        , menge, auftragsmenge, stückzahl, losgröße, anzahl, stück, stk, sollmenge, vorgangsmenge
        , quantité, qté, taille de lot, taille du lot, nombre de pièces, nb pièces, nombre
        , cantidad, cant, tamaño de lote, tamaño del lote, piezas, unidades
        , quantità, qtà, quantidade, qtd, aantal, ilość, množství, antal, 数量, 個数, ロットサイズ
        , qty to manufacture, quantity to manufacture, qty to produce, quantity to produce, product qty
        , original production quantity, zu produzierende menge, quantité à produire, cantidad a producir
        , qtde, pezzi, peças, miktar, miktarı, adet, sipariş miktarı, 订单数量, 计划数量, 生产数量, 數量""",
    "batch": """pieces per cycle, parts per cycle, pcs per cycle, units per cycle, qty per cycle, quantity per cycle
        , pcs/cycle, parts/cycle, cavities, number of cavities, no of cavities, pieces per shot, parts per shot
        , pieces per batch, parts per batch, pcs per batch, units per batch, qty per batch, quantity per batch
        , pieces per load, parts per load, load size, batch capacity, batch size, batch qty, batch quantity
        , stück pro zyklus, teile pro zyklus, stück je takt, kavitäten, fachzahl, chargengröße, stück pro charge
        , pièces par cycle, empreintes, nombre d'empreintes, piezas por ciclo, cavidades, peças por ciclo
        , pezzi per ciclo, impronte, cavità, göz sayısı, 模穴数, 穴数""",
    "fixed": "fixed time, fixed duration, is fixed time, festzeit, fixe zeit, temps fixe, tiempo fijo, tempo fisso",
    "base": "base quantity, base qty, basismenge, quantité de base, cantidad base",
    "unit": """unit, units, time unit, uom, unit of measure, unit of time, duration unit, run unit, run time unit
        , setup unit, setup time unit
        , einheit, zeiteinheit, einh, ze, unité, unité de temps, unidad, unidad de tiempo
        , unità, eenheid, 単位, 单位
        , unidade, unità di misura, birim, 时间单位""",
    "release": """release, release time, release date, released, earliest start, earliest start date, earliest
        , earliest start time, earliest date, not before, start not before, available from
        , available, ready, ready date
        , ready time, arrival, arrival time, arrival date, material available, material date
        , freigabe, freigabedatum, freigabetermin, frühester start, frühester beginn, frühester starttermin
        , verfügbar ab, eckstart, eckstarttermin, starttermin
        , lancement, date de lancement, début au plus tôt, date au plus tôt, au plus tôt
        , disponible le, disponibilité
        , date de disponibilité
        , liberación, fecha de liberación, lanzamiento, fecha de lanzamiento, inicio más temprano, disponible desde
        , data di rilascio, vrijgave, 着手可能日
        , data de liberação, liberação, rilascio, en erken başlangıç, serbest bırakma tarihi, 最早开始时间
        , 最早开工时间, 到达时间, 释放时间, 下达日期""",
    "due": """due, due date, due time, deadline, due by, due on, delivery date, delivery, required date, required by
        , need date, need by, need by date, promise date, promised date, promised, ship date, ship by, finish by
        , latest finish, latest end, target date, requested date
        , liefertermin, termin, fällig, fälligkeit, fälligkeitsdatum, fällig am, lieferdatum
        , endtermin, wunschtermin
        , fertigstellungstermin, bedarfstermin, eckende, eckendtermin, spätestes ende, frist
        , échéance, date d'échéance, date de livraison, livraison, délai, date limite, date due, date de besoin
        , fin au plus tard
        , fecha de entrega, entrega, vencimiento, fecha de vencimiento, fecha límite, plazo, fecha de compromiso
        , scadenza, data di consegna, consegna, prazo, data de entrega, leverdatum, termín, 納期, 交期, 交货期
        , expected delivery date, date deadline, prazo de entrega, data limite, teslim tarihi, termin tarihi
        , teslim, 交货日期, 交付日期, 截止日期, 截止时间, 交貨期""",
    "weight": """weight, priority weight, job weight, tardiness weight, weighting, penalty, late penalty
        , gewichtung, pondération, pénalité, ponderación, penalización
        , ponderação, 权重""",
    "priority": """priority, prio, rush, urgency, priorität, dringlichkeit, priorité, urgence, prioridad, urgencia
        , prioridade, priorità, öncelik, 优先级, 優先度""",
    "family": """family, setup family, setup group, setup class, setup type, setup code, changeover group
        , product family, part family
        , familie, rüstfamilie, rüstgruppe, rüstschlüssel, produktfamilie, teilefamilie
        , famille, famille de réglage, familia, famiglia, rodzina
        , famiglia prodotto, aile, ürün ailesi, 产品族, 产品系列""",
    "predecessor": """predecessor, predecessors, after, depends on, dependency, dependencies, preceded by, follows
        , prerequisite, prerequisites, pred, subassemblies, comes after, waits for
        , preceding task, preceding operation, preceding step, predecessor task, predecessor operation
        , vorgänger, vorgängerauftrag, vorgängervorgang, abhängig von
        , prédécesseur, prédécesseurs, antécédent, antécédents, après, dépend de
        , predecesor, predecesores, predecesora, predecesoras, precedencia, depende de, después de
        , predecessore, predecessori, voorganger, poprzednik, 先行工程, 紧前工序
        , predecessora, predecessoras, antecessor, precedenza, precedenze, dipende da, öncül, öncüller
        , önceki işlem, 前置工序, 前道工序, 前置任务, blocked by""",
    "wait": """wait, wait time, waiting time, wait after, lag, liegezeit, wartezeit, attente, temps d'attente, espera
        , tiempo de espera, attesa, tempo di attesa, wachttijd, 待ち時間, 等待时间
        , tempo de espera, bekleme, bekleme süresi""",
    # A wait too, but in the wide layout a machine
    "drying": """drying, drying time, dry time, cooling, cooling time, curing, curing time, cure time, rest time
        , trockenzeit, trocknungszeit, trocknung, abkühlzeit, aushärtezeit
        , séchage, temps de séchage, temps de refroidissement
        , secado, tiempo de secado, tiempo de enfriamiento""",
    "operator": """operator, operators, worker, workers, employee, employees, person, staff, personnel, technician
        , machinist, eligible operators, qualified operators
        , mitarbeiter, bediener, werker, maschinenbediener, personal
        , opérateur, opérateurs, employé, ouvrier, compagnon
        , operario, operarios, operador, operadores, trabajador, empleado
        , operatore, medewerker, pracownik, 作業者, 操作员
        , funcionário, operaio, addetto, çalışan, personel, 工人, 员工, 操作工""",
    "deadline": """must end by, must finish by, must be done by, must be complete by, hard deadline, hard due date
        , spätestes ende, fixtermin, fin impérative""",
    "ready": "step release, operation release, op release, vorgangsfreigabe",
    "hold": """final hold, hold time, quality hold, quarantine, quarantine time, sperrzeit, quarantäne, quarantaine
        , cuarentena""",
    "pause": """can pause, may pause, resumable, pausable, interruptible, can interrupt, can be interrupted
        , pause allowed, interruption allowed, allow interruption, preemptive, preemptable
        , unterbrechbar, pausierbar, unterbrechung erlaubt, kann pausieren, darf pausieren
        , interruption possible, interruption autorisée, pause possible, pause autorisée, sécable
        , interrumpible, puede pausar, se puede pausar, permite pausa, interrompibile, onderbreekbaar""",
    "tool": """tool, tools, fixture, fixtures, tool 1, tool 2, tool 3, fixture 1, fixture 2, required tool
        , required tools, secondary resource, secondary resources, additional resource, additional resources
        , production resource tool, werkzeug, werkzeuge, vorrichtung, vorrichtungen, fertigungshilfsmittel, fhm
        , outil, outils, outillage, herramienta, herramientas, utillaje, ferramenta, utensile, attrezzatura
        , 工装, 夹具""",
    # Tools too, but in the wide layout machines
    "mold": """mold, molds, mould, moulds, die, dies, jig, jigs, tooling
        , moule, molde, stampo, kalıp, 模具""",
    "trade": "trade, trades, craft, gewerk, métier, oficio, mestiere",
    "people": """people, persons, people needed, number of people, no of people, crew size, headcount, heads
        , workers needed, operators needed, number of workers, number of operators
        , personen, anzahl personen, kopfzahl, personnes, effectif, personas, pessoas, persone, kişi sayısı, 人数""",
    "copies": """copies, number of copies, no of copies, tool count, number of tools, units available, on hand
        , exemplare, exemplaires, ejemplares, exemplares, esemplari""",
    "max wait": """max wait, maximum wait, wait max, max wait time, maximum wait time, max waiting time
        , maximum waiting time, wait time max, waiting time max, longest wait, wait limit, max lag, lag max
        , max hold time, maximum hold time, hold time max, max queue time, queue time max, queue time limit
        , max liegezeit, maximale liegezeit, liegezeit max, max wartezeit, maximale wartezeit, wartezeit max
        , attente max, attente maximale, temps d'attente max, espera max, espera máxima, tiempo de espera máximo
        , attesa max, attesa massima, maksimum bekleme, 最大等待时间, 最长等待时间""",
    "no wait": "no wait, zero wait, ohne wartezeit, sans attente, sin espera",
    "blocking": """blocking, blocks machine, holds machine, no buffer, blockierend, blockiert maschine, bloquant
        , bloqueante, bloccante""",
    "transfer": """transfer batch, transfer batch size, transfer qty, transfer quantity, transfer lot, transfer share
        , send ahead, send ahead qty, send ahead quantity, overlap qty, overlap quantity
        , weitergabemenge, mindestweitergabemenge, transportlos, lot de transfert, lote de transferencia
        , lotto di trasferimento, 转移批量""",
    "load size": """load size, size in load, oven space, load share, beladung, ofenplatz, taille de charge
        , tamaño de carga, dimensione del carico, 装载量""",
    "load capacity": """load capacity, oven capacity, furnace capacity, max load, maximum load, ofenkapazität
        , ladekapazität, capacité de charge, capacidad de carga, capacidade de carga, capacità di carico, 装载容量""",
    "cost": """cost, costs, operation cost, option cost, kosten, coût, costo, coste, custo, maliyet, 成本""",
    "earliness": """earliness, earliness weight, earliness penalty, early penalty, early weight, verfrühung
        , pénalité d'avance, penalización por adelanto""",
    "parent order": """parent order, parent job, parent work order, parent wo, parent production order, superior order
        , next higher order, top order, assembly order, feeds order, oberauftrag, übergeordneter auftrag, kopfauftrag
        , ordre parent, of parent, of père, orden padre, orden superior""",
    # A part too, where no other column is
    "routing": "routing, route, arbeitsplan, gamme, ruta",
    "alternative routing": """alternative routing, alternate routing, routing alternative, alt routing
        , alternativer arbeitsplan, gamme alternative, ruta alternativa""",
    "max splits": """max splits, maximum splits, splits, number of splits, no of splits, max number of splits
        , max parts, splittanzahl, anzahl splits, max splittungen, fractionnements max, divisiones máximas""",
    "min split": """min split quantity, min split qty, minimum split quantity, min split, min split size
        , minimum split size, mindestsplitmenge, mindestsplittmenge""",
    "setter": """setup operator, setup operators, setter, setters, setup person, setup worker, setup technician
        , setup crew, set up by, setup by, einrichter, rüster, régleur, régleurs, preparador, ajustador""",
    "attendance": """attendance, operator attendance, operator share, operator load, attention, manning
        , bedienanteil, bedienfaktor, taux de présence, dedicación""",
    "hold until": "hold until, held until, occupied until, keep until, belegt bis, occupé jusqu'à, ocupado hasta",
    "volume": "volume, batch volume, lot volume, volumen, ansatzvolumen",
    "min volume": """min volume, minimum volume, volume min, min fill, minimum fill, mindestvolumen, volumen min
        , volumen mínimo""",
    "max volume": """max volume, maximum volume, volume max, max fill, maximum fill, höchstvolumen, maximalvolumen
        , volumen max, volumen máximo""",
    # Materials
    "parent": """parent, parent part, parent item, parent material, assembly, assembly item, finished good
        , baugruppe, kopfmaterial, oberteil, composé, article parent, padre, conjunto""",
    "component": """component, component item, component part, child, child item, child part, ingredient, raw material
        , material, komponente, unterteil, rohstoff, composant, componente, ingrediente, materia prima""",
    "quantity per": """quantity per, qty per, quantity per parent, qty per parent, qty per assembly
        , quantity per assembly, qty per unit, quantity per unit, qty per piece, quantity per piece, usage
        , component quantity, component qty, einsatzmenge, komponentenmenge, menge je stück, menge pro stück
        , coefficient, quantité unitaire, cantidad unitaria, cantidad por unidad""",
    "on hand": """on hand, qty on hand, quantity on hand, on hand qty, on hand quantity, stock, in stock, stock qty
        , inventory, available qty, qty available, available quantity, unrestricted, balance, bestand, lagerbestand
        , frei verwendbar, en stock, existencias""",
    "lead time": """lead time, purchase lead time, supplier lead time, replenishment time, planned delivery time
        , lieferzeit, wiederbeschaffungszeit, planlieferzeit, délai d'approvisionnement, plazo de aprovisionamiento""",
    "receipt date": """receipt date, expected receipt date, expected date, expected arrival, eta, confirmed date
        , wareneingang, wareneingangsdatum, date de réception, fecha de recepción""",
    "purchase order": "purchase order, po, bestellung, bon de commande, commande d'achat, orden de compra",
    # Progress
    "status": """status, state, operation status, op status, step status, task status, system status, progress status
        , vorgangsstatus, bearbeitungsstatus, bearbeitungsstand, systemstatus, rückmeldestatus, zustand
        , statut, état, statut opération, état opération, état d'avancement
        , estado, estatus, situación, estado operación, stato, situação, stan, stav, 状態, ステータス, 状态
        , durum, durumu, 狀態""",
    "order status": """order status, job status, wo status, work order status, auftragsstatus, statut ordre, statut of
        , état of, statut commande, estado orden, estado pedido, stato ordine""",
    "done": """quantity done, qty done, total completed qty
        , done qty, done quantity, qty complete, quantity complete, qty completed
        , quantity completed, completed qty, completed quantity, complete qty, finished qty, qty finished
        , finished quantity, quantity finished, good qty, qty good, good quantity, good parts, good pieces
        , pieces done, pcs done, parts done, pieces complete, pieces completed, produced, qty produced, produced qty
        , quantity produced, produced quantity, qty made, confirmed qty, confirmed quantity, confirmed yield
        , qty reported, reported qty, reported quantity, booked qty, actual qty, actual quantity
        , gutmenge, istmenge, menge ist, rückgemeldete menge, rückmeldemenge, gemeldete menge, fertigmenge
        , gefertigte menge, menge fertig, menge erledigt, erledigte menge, gutstück, stück fertig, gutteile
        , quantité réalisée, qté réalisée, quantité faite, qté faite, quantité produite, qté produite
        , quantité terminée, qté terminée, quantité fabriquée, qté fabriquée, quantité bonne, qté bonne
        , quantité déclarée, qté déclarée, pièces bonnes, pièces faites
        , cantidad realizada, cantidad hecha, cantidad producida, cantidad fabricada, cantidad terminada
        , cantidad completada, cantidad buena, cant realizada, cant hecha, cant producida, cant terminada
        , piezas buenas, piezas hechas, piezas terminadas
        , quantità prodotta, qtà prodotta, quantidade produzida, aantal gereed, ilość wykonana, 実績数, 完了数
        , manufactured qty, quantidade concluída, üretilen miktar, tamamlanan miktar, 完成数量, 已完成数量
        , 完工数量""",
    "scrap": """scrap qty, scrap quantity, qty scrapped, scrapped qty, scrapped, scrap, rejected qty, reject qty
        , rejects
        , process loss qty, ausschuss, ausschussmenge, rebut, rebuts, quantité rebutée, cantidad rechazada, scarti""",
    "left": """remaining quantity, remaining qty, qty remaining, quantity remaining, qty left, quantity left, open qty
        , qty open, open quantity, balance qty, outstanding qty, pieces left, pcs left, remaining pieces
        , restmenge, offene menge, quantité restante, qté restante, cantidad restante, cantidad pendiente
        , quantità residua""",
    "percent": """percent done, percent complete, percent completed, percentage done, percentage complete, pct done
        , pct complete, percent, progress, fortschritt, fertigstellungsgrad, prozent fertig, prozent erledigt, prozent
        , avancement, pourcentage réalisé, pourcentage d'avancement, taux d'avancement
        , avance, progreso, porcentaje de avance, porcentaje completado, avanzamento, voortgang, 進捗, 進捗率, 进度""",
    # A quantity, a percentage, a date or a tick, as its cells show
    "completed": """done, completed, complete, finished, erledigt, fertig, abgeschlossen, fait, terminé, réalisé
        , achevé, hecho, terminado, completado, realizado, completato, gereed, 完了""",
    "remaining": """remaining time, time remaining, time left, remaining duration, remaining work, work left
        , remaining run time, remaining run, time to go, restzeit, restdauer, restlaufzeit, restaufwand
        , restbearbeitungszeit, verbleibende zeit, temps restant, durée restante, heures restantes
        , tiempo restante, duración restante, tiempo pendiente, horas restantes, horas pendientes
        , hours remaining, hours left, minutes remaining, minutes left, reststunden
        , tempo residuo, tempo rimanente, resterende tijd, 残時間, 剩余时间""",
    # The same, or a quantity
    "rest": "remaining, left, to go, rest, verbleibend, reste, restant, reste à faire, restante, pendiente",
    "started": """actual start, actual start date, actual start time, act start, start actual, started, started at
        , started on, date started, real start, clock in, clocked in
        , ist start, ist beginn, iststarttermin, iststartdatum, ist anfang, start ist, beginn ist, gestartet
        , gestartet am, begonnen, begonnen am, tatsächlicher start, tatsächlicher beginn
        , début réel, date de début réelle, date de début réel, début effectif, démarré le, commencé le
        , inicio real, fecha de inicio real, fecha real de inicio, comienzo real, iniciado, iniciado el
        , inizio effettivo, werkelijke start, 実績開始, 实际开始""",
    "ended": """actual end, actual finish, actual end date, actual finish date, actual end time, actual finish time
        , act end, act finish, end actual, ended, ended at, finished at, finished on, completed at, completed on
        , date completed, date finished, actual completion, real end, clock out, clocked out
        , ist ende, istendtermin, istenddatum, ende ist, beendet, beendet am, fertig am, erledigt am
        , tatsächliches ende, fin réelle, date de fin réelle, fin effective, terminé le
        , fin real, fecha de fin real, fecha real de fin, final real, terminado el, finalizado el
        , fine effettiva, werkelijk einde, 実績終了, 实际结束""",
    "on": """actual machine, running on, current machine, machine used, actual resource, actual work center
        , ist maschine, ist arbeitsplatz, läuft auf, machine réelle, poste réel, máquina real, máquina actual""",
    # Side tables
    "current": """current family, last family, current setup, last setup, set up for, setup for, current state
        , setup state, current product, last product, last run, ran last, mounted, current color, last color
        , aktuelle familie, letzte familie, rüstzustand, gerüstet für, gerüstet auf, aktuelle rüstfamilie
        , aktuelle rüstung, aktueller rüstzustand, famille actuelle, dernière famille, famille en cours, réglage actuel
        , familia actual, última familia, preparada para, famiglia attuale""",
    "first": """valid from, first date, first day, effective from, effective date, valid since, date from
        , gültig ab, gültig von, erster tag, valable du, valide du, valable à partir du, à partir du, début de validité
        , premier jour, válido desde, vigente desde, primer día, valido dal, geldig vanaf""",
    "last": """valid to, valid until, valid through, valid thru, valid till, last date, last day, effective to
        , effective until, expires, date to, gültig bis, letzter tag, valable au, valide au, valable jusqu'au
        , valide jusqu'au, jusqu'au, fin de validité, dernier jour, válido hasta, vigente hasta, último día
        , valido fino al, geldig tot""",
    "position": "position, pos, place, turn, rank, rang, posición, posizione, positie",
    "team": """team, teams, crew, skill, skills, trade, qualification, group
        , gruppe, qualifikation, compétence, compétences, métier, cuadrilla, oficio, habilidad
        , equipe, squadra, grupo, gruppo, ekip, grup, 班组""",
    "name": """name, nom, nombre
        , nome, ad, adı, 名称, 姓名""",
    "transport": """transport, transport time, travel time, travel, move time, transfer time
        , transportzeit, wegezeit, temps de transport, temps de transfert, tiempo de transporte, transporte""",
    "from": """from, from family, previous, previous family, from product, before, from machine, from work center
        , origin
        , von, von maschine, von familie, vorher, vorgänger, de, depuis, de famille, précédent
        , desde, anterior, origen, da, van, od
        , origem, önceki, 从, 前一产品""",
    "to": """to, to family, next, next family, to product, after, to machine, to work center, destination
        , nach, zu, auf, nach familie, nachher, nachfolger, vers, à, vers famille, suivant, hacia, hasta, siguiente
        , nach maschine, destino, naar, do
        , para, sonraki, 到, 后一产品""",
    "start": """start, start time, begin, start date, from, from date, starts, down from, shift start, opens
        , beginn, anfang, von, ab, startzeit, startdatum, schichtbeginn
        , début, heure de début, date de début, de, du
        , inicio, hora de inicio, fecha de inicio, desde, comienzo, inizio, van, od, 開始, 开始
        , work from, arbeit von, ora di inizio, data di inizio, dalle, dal, hora de início, data de início
        , başlangıç, başlangıç saati, başlangıç tarihi, 开始时间, 开始日期, 開始時間""",
    "end": """end, end time, finish, end date, finish time, finish date, to, to date, until, stop, ends, shift end
        , down until, closes
        , ende, bis, endzeit, enddatum, schichtende
        , fin, heure de fin, date de fin, à, au, jusqu'à
        , final, hora de fin, fecha de fin, hasta, fine, fim, einde, tot, do, 終了, 结束
        , work to, arbeit bis, ora di fine, data di fine, alle, al, término, hora de fim, data de fim, até, bitiş
        , bitiş saati, bitiş tarihi, 结束时间, 结束日期, 結束時間""",
    "date": """date, holiday, datum, feiertag, jour férié, fecha, festivo, data, 日付, 日期
        , feriado, tarih""",
    "days": """days, day, weekdays, weekday, day of week, days of week, working days, workdays
        , tage, tag, wochentage, wochentag, arbeitstage, jours, jour, días, día, giorni, dagen, dni, 曜日
        , dia da semana, giorno, giorno della settimana, gün, günler, 星期, 工作日""",
    "breaks": """break, breaks, lunch, lunch break, break time, pause, pausen, mittagspause, pauses
        , descanso, pausa, mola""",
    "break start": """break start, break from, break begin, lunch start, lunch from, start of break
        , pausenbeginn, pause von, pause beginn, début pause, inicio descanso, inicio pausa, inizio pausa
        , início intervalo, mola başlangıç, 休息开始""",
    "break end": """break end, break to, break until, lunch end, lunch to, end of break
        , pausenende, pause bis, fin pause, fin descanso, fin pausa, fine pausa, fim intervalo, mola bitiş, 休息结束""",
    "setting": "setting, option, einstellung, paramètre, ajuste",
    "value": "value, wert, valeur, valor",
    # Columns that would matter, and that are not read
    "unmodeled": """successor, queue time, queue, overlap, labor, labor time
        , yield
        , uninterruptible, non stop, no pause, no interruption
        , nicht unterbrechbar""",
    # Columns that do not matter
    "remark": """id, no, nr, row, line no, index, note, notes, comment, comments, remark, remarks, description, text
        , name, reason, customer, client, revision, rev, cost, price, value, plant, year, week, shift
        , bemerkung, bemerkungen, kommentar, beschreibung, bezeichnung, kurztext, grund
        , kunde, kosten, preis, gewicht
        , werk, kostenstelle, schicht
        , remarque, remarques, commentaire, désignation, libellé, motif, coût, prix, poids, équipe
        , nota, notas, comentario, comentarios, observaciones, descripción, motivo, cliente
        , costo, coste, precio, peso
        , turno
        , observação, observações, descrição, descrizione, açıklama, müşteri, 备注, 说明, 描述, 客户, 序号
        , planta, usine, stabilimento, 工厂, company, duration computation, berechnung der dauer""",
}

# What may stand before or after a word, as in "Job no." or "Auftragsnummer". A column with an earlier one is used.
QUALIFIERS = {
    "id": "id, code, key, ref, código, cod, codice, kodu, コード, 编码, 编号, 代码, 編號",
    "name": "name, bezeichnung, nom, nombre, nome, adı, 名, 名称",
    "description": "description, desc, text, libellé, désignation, descripción, descrição, descrizione, 描述",
    "no": "no, nr, number, num, nbr, n, nummer, numéro, numarası, 番号, 号, 號",
}
# Words that may stand before or after a known title without changing what it means, and the titles that this holds for.
NEUTRAL = """required, planned, standard, std, estimated, est, expected, assigned, default, nominal, target, scheduled
    , eligible, allowed, preferred, primary, main, production, needed, soll, plan, geplant, geplante, prévu, prévue"""
NEUTRAL_FOR = """job, order, part, operation, sequence, machine, center, duration, piece, setup, quantity, due, release
    , family, predecessor, operator, start, end, date"""
# The same for words that only say whose it is, or how it is counted.
OWNERS = "order, customer, job, wo, operation, op, step, task, capable, available, pcs, pieces, units, level, taken"
OWNERS_FOR = "machine, center, duration, piece, setup, quantity, due, release, priority, family"
# And words that do change it.
CHANGING = """actual, real, booked, spent, elapsed, setup, queue, move, wait, waiting, lead, idle, down, start, end
    , max, min
    , previous, next, parent, child, last, first, old, remaining, delivery, labor, labour, inspection, ist"""
LINKS = "of, the, de, d, du, des, la, le, l, del, di, der, da, do"  # between words, where they do not count
STEP_WORDS = "step, stage, phase, schritt, arbeitsschritt, étape, paso, fase, etapa, stap"
# Of the words for an order, those that Odoo has for one step, and those for all the steps together.
WORK_ORDERS = """work order, arbeitsauftrag, ordre de travail, orden de trabajo, ordem de trabalho, ordine di lavoro
    , iş emri, 工单"""
WHOLE_ORDERS = """manufacturing order, fertigungsauftrag, ordre de fabrication, orden de fabricación
    , orden de producción, ordem de produção, ordem de fabricação, ordine di produzione, üretim emri, 制造订单"""

# Exports name a column by its path, as in "Work Orders/Work Center/Name". These lead to the steps, or to a name.
STEP_LISTS = """operations, work orders, workorder ids, operation ids, vorgänge, arbeitsaufträge, ordres de travail
    , operaciones, órdenes de trabajo, operações, ordens de trabalho, operazioni, ordini di lavoro, iş emirleri, 工单"""
NAME_FIELDS = "id, external id, database id, name, display name, code, reference, internal reference, referenz, nom"

# A title with one of these words is no machine, whatever else it says.
NOT_MACHINES = """price, cost, costs, qty, quantity, size, total, sum, date, weight, priority
    , value, rate, margin, stock
    , preis, kosten, menge, summe, gesamt, datum, termin, gewicht, wert
    , prix, coût, quantité, taille, poids, valeur, precio, costo, coste, cantidad, tamaño, fecha, peso, valor
    , eur, usd, gbp, chf, kg, lb, lbs, mm"""
TIME_WORDS = "time, duration, zeit, dauer, temps, durée, tiempo, duración, tempo, durata, duração, süre, süresi"

UNIT_WORDS = {
    "s": """s, sec, secs, second, seconds, sek, sekunde, sekunden, seconde, secondes, seg
        , segundo, segundos, secondi, sn, saniye, 秒""",
    "min": """min, mins, minute, minutes, m, mn, minuten, minuto, minutos, minuti, minuty
        , minut, dk, dakika, 分, 分钟, 分鐘""",
    "h": """h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, hora, horas, hs, ore, uur, uren, godz, hod
        , saat, 時間, 小时, 小時""",
    "d": "d, day, days, tag, tage, tagen, j, jour, jours, día, días, giorni, dagen, dni, gün, 日, 天",
    "week": "week, weeks, wk, wks, woche, wochen, semaine, semaines, semana, semanas",
}
# Alone as a title, these number the weeks or days of a calendar.
CALENDAR_WORDS = (
    "week, wk, day, woche, kw, kalenderwoche, tag, semaine, jour, semana, día, settimana, hafta, gün, 日, 周"
)
PLANT_WORDS = "centro"  # a work center, or in SAP the plant
PER = "per, pro, je, par, por, x, na"
PIECES = """piece, pieces, pc, pcs, pce, part, parts, unit, units, u, item, items, each, ea
    , stück, stk, st, teil, teile, einheit, pièce, pièces, unité, unités, pieza, piezas, pza
    , pz, ud, uds, unidad, unidades
    , pezzo, pezzi, peça, stuk, szt, ks, pç, adet, 個, 件, 个"""
LOTS = "lot, batch, order, job, operation, los, auftrag, charge, ordre, lote, orden, cycle, load, shot, zyklus, ciclo"
# In the title of a time, these say that it is for one batch of several, for one cycle, or has all in it already.
BATCHES = "batch, load, shot, charge, chargenzeit, fournée, hornada, fornada"
CYCLES = "cycle, zyklus, zykluszeit, taktzeit, ciclo, çevrim, 周期时间"
EXPECTED = "expected, erwartete, attendue, esperada, 预计时长"
COUNTS = "count, anzahl, nombre"  # of pieces, or beside a work center of machines

# What a numbered name begins with, as J1 and CNC2 do, besides the words of COLUMNS.
STEMS = {"job": "j", "operation": "o", "machine": "m, cnc, eq, maq"}

# In a cell under "Hold until".
STARTS = "start, starts, started, begin, begins, beginn, beginnt, début, inicio"
ENDS = "end, ends, ended, finish, finishes, finished, done, complete, empty, ende, endet, leer, fin, vide"
# In the title of a component's quantity, these say that it is for the whole order.
REQUIRED = "required, requirement, total, needed, bedarf, bedarfsmenge, gesamt, besoin, necesaria"

BREAKS = """break, breaks, lunch, lunch break, lunchtime, dinner, dinner break, meal, meal break
    , coffee break, tea break
    , morning break, afternoon break, night break, rest, rest break, short break, unpaid break, paid break
    , pause, mittagspause, frühstückspause, kaffeepause, mittagessen, frühstück, déjeuner, pause déjeuner, pause repas
    , pause café, repas, descanso, almuerzo, comida, pausa, pausa pranzo, pranzo, intervallo, almoço
    , intervalo, refeição
    , mola, öğle arası, öğle yemeği, yemek, yemek molası, çay molası, 休息, 午休, 午餐, 休憩"""

# In a title, a sheet's name or a caption, these say that it lists a job's machines one after the other.
ROUTES = """route, routes, routing, routings, sequence, sequences, path, flow, phases, steps, operations
    , process, stages
    , arbeitsplan, reihenfolge, ablauf, arbeitsgänge, gamme, étapes, ruta, secuencia, fases, roteiro, sequência
    , percorso, fasi, sequenza, rota, 工艺路线, 路线, 加工顺序"""
MACHINE_WORDS = """machine, machines, maschine, maschinen, máquina, máquinas, macchina, macchine, makine, makineler
    , 机器, 设备, 加工机器, 机器矩阵, 机器顺序"""

EMPTY_MACHINE = (
    "start, initial, idle, empty, clean, cold, first, anfang, leer, début, vide, inicio, inicial, vacío, 初始"
)
DISTANCES = """distance, distances, meters, metres, km, ft, feet, entfernung, entfernungen, distancia
    , distancias, distanze"""

# What shows that a column which is left out does not matter: money, sizes, codes, paperwork and booked time.
MONEY = """price, cost, costs, value, revenue, margin, discount, tax, vat, profit, charge, fee, wage, hourly, salary
    , budget
    , sales
    , preis, kosten, wert, umsatz, rabatt, prix, coût, montant, precio, costo, coste, importe, prezzo, preço"""
SIZES = """weight, mass, length, width, height, depth, thickness, diameter, area, volume, dimension, dimensions, gauge
    , temperature, power, voltage, pressure, tolerance, gewicht, länge, breite, höhe, dicke, durchmesser, poids
    , longueur, largeur, peso, largo, ancho"""
HARMLESS = """id, no, nr, number, num, code, key, ref, reference, line, row, index, pos, position, revision, rev
    , version
    , customer, client, supplier, vendor, buyer, planner, salesperson, rep, user, by, owner, contact, phone, fax, email
    , zip, postcode, address, city, country, region, site, plant, company, division, department, warehouse, location
    , bin, shelf, account, center, centre, currency, terms, incoterm, incoterms, carrier, po, invoice, quote, drawing
    , document, program, serial, barcode, ean, upc, gtin, year, month, week, quarter, period, page, type, class
    , category, group, description, note, notes, comment, remark, text, name, label
    , nummer, kunde, lieferant, werk, mandant, lager, lagerort, kostenstelle, zeichnung, disponent, numéro, cliente"""
PAPERWORK = """created, creation, entered, entry, printed, print, exported, export, modified, changed, updated, update
    , edited, posted, posting, approved, ordered, order, quote, quoted, invoice, invoiced, paid, sent, emailed, issued
    , document, po, timestamp, revision, revised, drawing, last, purchased, installed, hired, birth
    , erstellt, angelegt, erfasst, geändert, gedruckt, belegdatum, bestelldatum, auftragsdatum, créé, modifié, creado"""
PURCHASING = "reorder, min, minimum, max, maximum, moq, level, find, ordered, received, meldebestand, stufe"
BOOKED = "actual, real, booked, spent, logged, elapsed, ist, istzeit, réel, réelle, reale"
# And what shows that it may matter.
AMOUNTS = (
    "qty, quantity, pcs, pieces, units, count, scrap, yield, menge, stück, anzahl, ausschuss, quantité, qté, cantidad"
)
VERSIONS = "revision, rev, version, ver, variant, routing, route, variante, révision, versión, revisão, revisione"
STOPPING = """hold, held, cancel, canceled, cancelled, deleted, deletion, blocked, locked, closed, obsolete
    , inactive, disabled
    , down, void, suspended, archived, gesperrt, storniert, gelöscht, annulé, bloqué, cancelado, bloqueado"""
WORKING = "active, service, enabled, available, valid, current, aktiv, gültig, actif, activo, ativo, attivo"
NEGATIONS = "not, no, non, nicht, out"
OUT_OF_SERVICE = """inactive, out of service, out of order, down, broken, broken down, breakdown, disabled, off
    , offline, retired
    , maintenance, under maintenance, in maintenance, repair, unavailable, not available, decommissioned, absent, sick
    , inaktiv, außer betrieb, defekt, wartung, hors service, en panne, fuera de servicio, inactivo"""
HOLIDAYS = "holiday, holidays, feiertag, feiertage, betriebsferien, férié, fériés, festivo, festivos, feriado, feriados"

TOTALS = """total, totals, sum, grand total, subtotal, sub total, overall
    , summe, gesamt, gesamtsumme, zwischensumme, ergebnis, gesamtergebnis, insgesamt
    , somme, totaux, sous total, total général, suma, totales, total general, totale, totaal
    , razem, celkem, toplam, genel toplam, 合計, 合计, 总计"""
NONE = "none, nobody, nothing, unattended, keine, keiner, kein, niemand, aucun, aucune, ninguno, ninguna, nadie"
ALL = "all, all machines, any, anyone, anybody, alle, alle maschinen, tous, toutes, todos, todas, tutte"
UNLIMITED = "unlimited, infinite, inf, no limit, unbegrenzt, unendlich, illimité, ilimitado, illimitato, sınırsız, 无限"
MOST = "max, maximum, maximal, maximale, máximo, máxima, massimo"
OR = "or, oder, ou, o"
YES = """yes, y, j, true, 1, ja, oui, sí, wahr, vrai, verdadero
    , sim, evet, 是"""
NO = """no, n, false, 0, nein, non, falsch, faux, falso
    , não, hayır, 否"""

SHEETS = {
    "operations": """operations, routings, routing, routes, vorgänge, arbeitsgänge
        , arbeitspläne, arbeitsplan, gammes
        , operaciones, rutas
        , operações, roteiros, operazioni, cicli, fasi, işlemler, operasyonlar, rotalar, 工序, 工艺路线""",
    "orders": """orders, jobs, work orders, aufträge, fertigungsaufträge, commandes, ordres, órdenes, pedidos
        , ordens, ordini, commesse, siparişler, iş emirleri, 订单, 工单, manufacturing orders""",
    "machines": """machines, work centers, work centres, resources, pools, maschinen
        , arbeitsplätze, postes, ressources
        , máquinas, centros de trabajo, recursos
        , workstations, workstation, work center, work centre, centros de trabalho, macchine, centri di lavoro
        , makineler, iş merkezleri, 设备, 机器, 工作中心""",
    "setups": """setups, setup, setup times, setup matrix, changeovers, changeover, changeover times, rüstzeiten
        , rüsten, rüstmatrix, réglages, changements, preparaciones, cambios
        , trocas, preparações, attrezzaggi, cambi, hazırlık süreleri, 换型时间, 换模时间""",
    "downtime": """downtime, downtimes, maintenance, holidays, breakdowns, stops, outages, closures, wartung
        , stillstand, stillstände, ausfälle, feiertage, arrêts, congés, jours fériés
        , mantenimiento, paradas, festivos
        , shutdown, shutdowns, non working days, days off, closed days, betriebsferien
        , holiday, holiday list, time off, manutenção, feriados, manutenzione, fermi, festività, bakım, duruşlar
        , tatiller, 停机, 维护, 节假日""",
    "overtime": """overtime, extra shifts, extra shift, extra hours, additional shifts, additional hours
        , überstunden, mehrarbeit, sonderschichten, sonderschicht, zusatzschichten, zusatzschicht
        , heures supplémentaires, heures sup, horas extra, horas extras, horas extraordinarias, turnos extra
        , straordinari, straordinario, overuren, 残業, 加班""",
    "progress": """progress, actuals, actual, bookings, confirmations, status, wip, feedback, reports, time tickets
        , fortschritt, rückmeldungen, rückmeldung, istdaten, ist, buchungen, bde
        , avancement, pointages, déclarations, suivi, réalisé, avance, avances, progreso, reales, fichajes
        , notificaciones, seguimiento, avanzamento, voortgang, 実績, 进度""",
    "pins": """pins, pin, pinned, locks, locked, fixed, fixierungen, fixierung, fixiert, festlegungen
        , épingles, épinglés, verrous, figés, imposés, fijaciones, fijados, fijadas, anclajes""",
    "absences": "absences, absence, vacation, leave, abwesenheiten, urlaub, ausencias, vacaciones",
    "shifts": """shifts, shift, working hours, opening hours, schichten, schichtplan
        , arbeitszeiten, équipes, horaires
        , turnos, horarios, horario
        , working times, working schedule, turni, orari, vardiyalar, vardiya, 班次, 工作时间""",
    "tools": """tools, tool, tooling, fixtures, molds, moulds, dies, jigs, trades, werkzeuge, vorrichtungen, gewerke
        , outils, outillages, moules, herramientas, moldes, ferramentas, attrezzature, stampi, 工装, 模具""",
    "precedences": "precedences, precedence, dependencies, predecessors, vorgänger, abhängigkeiten, précédences",
    "bom": """bom, boms, bill of materials, bill of material, bills of materials, components, stückliste, stücklisten
        , komponenten, nomenclature, nomenclatures, lista de materiales""",
    "stock": "stock, stocks, inventory, on hand, bestand, bestände, lagerbestand, existencias, inventario",
    "receipts": """receipts, deliveries, purchase orders, purchases, incoming, bestellungen, wareneingänge
        , lieferungen, réceptions, achats, recepciones, compras""",
    "settings": "settings, einstellungen, paramètres, ajustes",
    "guide": "guide, read me, readme, help, instructions, legend",
    "open": "availability, available, uptime, open, verfügbarkeit, disponibilité, disponibilidad",
    "transport": """transport, transports, transport times, travel, travel times, transfers, moves, distances
        , transportzeiten, transferts, transporte
        , trasporti, taşıma, 运输时间""",
    "operators": """operators, workers, staff, people, employees, skills, teams
        , mitarbeiter, personal, opérateurs, personnel, operarios
        , operadores, operatori, operatörler, 人员""",
}

PRIORITIES = {
    "rush": """rush, urgent, very urgent, critical, hot, expedite, asap, emergency, highest, very high, top
        , eilig, eilauftrag, dringend, sehr hoch, kritisch, critique, très haute, urgente, crítica, muy alta, acil
        , 紧急, 加急, 特急""",
    "high": "high, important, hoch, wichtig, haute, haut, élevée, alta, alto, yüksek, 高",
    "normal": """normal, medium, standard, regular, routine, not urgent, mittel, normale, moyenne, moyen, media, medio
        , orta, 中, 普通, 正常, 一般""",
    "low": "low, lowest, very low, niedrig, gering, basse, bas, faible, baja, bajo, baixa, baixo, bassa, düşük, 低",
}

# From the most advanced on. A cell such as "REL PCNF" has the first of these that one of its words has.
STATUSES = {
    "canceled": """canceled, cancelled, cancel, deleted, void, voided, skipped, withdrawn, aborted, obsolete, dlt, dlfl
        , storniert, storno, gelöscht, abgebrochen, entfällt, entfallen, lövm
        , annulé, annulée, supprimé, supprimée, abandonné, cancelado, cancelada, anulado, anulada, eliminado, eliminada
        , annullato, annullata, geannuleerd, anulowane, zrušeno, 取消, 中止, キャンセル, 已取消
        , iptal""",
    "finished": """finished, done, complete, completed, closed, ended, shipped, delivered, reported as finished
        , technically complete, technically completed, fully confirmed, finally confirmed, cnf, teco, clsd
        , mcnf, dlv, glft, abgs, to close
        , fertig, erledigt, abgeschlossen, beendet, fertiggemeldet, rückgemeldet, endrückgemeldet, geliefert, rück, tabg
        , terminé, terminée, fini, finie, fait, faite, achevé, achevée, soldé, soldée, clos, clôturé, clôturée
        , réalisé, réalisée, livré, terminado, terminada, finalizado, finalizada, completado, completada, hecho, hecha
        , cerrado, cerrada, acabado, acabada, realizado, realizada, entregado
        , completato, completata, finito, finita, chiuso, concluído, concluída, gereed, klaar, voltooid, zakończone
        , hotovo, 完了, 完成, 已完成
        , tamamlandı, bitti, 完工, 已完工""",
    "on hold": """on hold, hold, held, blocked, locked, suspended, parked, deferred, postponed, quarantined, lkd
        , gesperrt, zurückgestellt, blockiert, ausgesetzt, angehalten, sper
        , bloqué, bloquée, suspendu, suspendue, en suspens, gelé, gelée
        , bloqueado, bloqueada, retenido, retenida, suspendido, suspendida, en espera
        , sospeso, sospesa, bloccato, geblokkeerd
        , wstrzymane, 保留, 挂起""",
    "paused": """paused, interrupted, stopped, unterbrochen, pausiert, gestoppt, interrompu, interrompue, en pause
        , arrêté, arrêtée, interrumpido, interrumpida, pausado, pausada, en pausa, parado, parada, detenido, detenida
        , interrotto, onderbroken, 中断, 暂停""",
    "running": """running, in progress, in process, in work, in production, started, active, ongoing, under way, wip
        , working, processing, partial, partially complete, partially completed, partly done, partially confirmed, pcnf
        , läuft, laufend, in arbeit, in bearbeitung, in produktion, in fertigung, begonnen, gestartet, angefangen, aktiv
        , teilfertig, teilrückgemeldet, trüc, en cours, démarré, démarrée, commencé, commencée, en production
        , en curso, en proceso, en marcha, en ejecución, en progreso, en producción, iniciado, iniciada, empezado
        , in corso, in lavorazione, em andamento, em curso, bezig, w toku, probíhá, 作業中, 進行中, 着手, 进行中
        , progress, devam ediyor, work in progress, 生产中, 加工中""",
    "open": """open, released, planned, new, created, firm, firmed, firm planned, scheduled, unscheduled, not started
        , waiting, queued, in queue, queue, ready, pending, to do, approved, dispatched, unreleased, not released
        , estimated, backlog, next, late, overdue, on time, rel, crtd, prt, dspt
        , offen, freigegeben, frei, geplant, eingeplant, neu, angelegt, eröffnet, erof, wartet, wartend, bereit
        , nicht begonnen, nicht gestartet, ausstehend
        , ouvert, ouverte, lancé, lancée, planifié, planifiée, prévu, prévue, à faire, en attente, non commencé
        , non démarré, nouveau, créé, prêt, ferme, à lancer
        , abierto, abierta, liberado, liberada, lanzado, lanzada, planificado, planificada, pendiente, nuevo, nueva
        , programado, programada, no iniciado, no iniciada, sin iniciar, sin empezar, por hacer, en cola
        , aperto, aperta, rilasciato, pianificato, da fare, aberto, pendente, gepland, vrijgegeven, otwarte
        , 未着手, 未开始
        , draft, submitted, waiting for another wo, waiting for components, planejado, planlandı, bekliyor, 待生产
        , 已下达, material transferred, partially transferred, stock reserved, stock partially reserved""",
}
# The codes of SAP that say how far the work is. One of them stands in a cell among others that do not.
SAP_STATUSES = """crtd, rel, pcnf, cnf, mcnf, dlv, teco, clsd, dlt, dlfl, lkd
    , erof, frei, trüc, rück, glft, tabg, abgs, lövm, sper"""
# Titles and statuses that show which system an export is from.
SYSTEMS = {
    "ERPNext": """expected time required, total completed qty, qty to manufacture, job card, material transferred
        , partially transferred, stock reserved, stock partially reserved""",
    "Odoo": """to do, to close, expected duration, duration expected, real duration, workcenter id, production id
        , erwartete dauer, durée attendue, duración esperada, duração esperada""",
}
# What a status means there, for a step and for an order.
STEP_STATUSES = {
    "Odoo": {"open": "blocked, blockiert, gesperrt, bloqué, bloqueado, bloqueada, bloccato, geblokkeerd, confirmed"},
    "ERPNext": {"paused": "on hold"},
}
ORDER_STATUSES = {
    "Odoo": {"open": "confirmed, bestätigt, confirmé, confirmado, confirmada"},
    "ERPNext": {"on hold": "stopped"},
}

# A line is a language. Any beginning of a name will do, if no other name has it.
WEEKDAYS = """monday tuesday wednesday thursday friday saturday sunday
    montag dienstag mittwoch donnerstag freitag samstag sonntag
    lundi mardi mercredi jeudi vendredi samedi dimanche
    lunes martes miércoles jueves viernes sábado domingo
    lunedì martedì mercoledì giovedì venerdì sabato domenica
    maandag dinsdag woensdag donderdag vrijdag zaterdag zondag
    segunda terça quarta quinta sexta sábado domingo
    pazartesi salı çarşamba perşembe cuma cumartesi pazar
    pzt sal çar per cum cmt paz
    周一 周二 周三 周四 周五 周六 周日
    星期一 星期二 星期三 星期四 星期五 星期六 星期日"""
DAY_RANGES = {
    "Mon-Sun": "daily, every day, all, täglich, alle, tous les jours, quotidien, diario, todos los días",
    "Mon-Fri": "weekdays, weekday, workdays, wochentags, en semaine, jours ouvrés, entre semana, laborables",
    "Sat-Sun": "weekend, weekends, wochenende, fin de semana",
}
THROUGH = "to, through, thru, bis, à, au, al"
AND = "and, und, et, y, e, ve"
MONTHS = """january february march april may june july august september october november december
    januar februar märz april mai juni juli august september oktober november dezember
    jänner februar mrz april mai juni juli august september oktober november dezember
    janvier février mars avril mai juin juillet août septembre octobre novembre décembre
    enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
    janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro
    gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
    ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık"""
