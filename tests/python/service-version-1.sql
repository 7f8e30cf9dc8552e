-- A dump of a database of version 1, with short pages in place of the reports. It never changes.
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE fleets (
        name TEXT PRIMARY KEY,
        outline TEXT NOT NULL,
        summary TEXT NOT NULL,
        state TEXT NOT NULL
    ) STRICT;
INSERT INTO "fleets" VALUES('idle','{"horizon": {"hours": 4, "step_minutes": 60}, "negotiation": {}, "units": [{"name": "car", "type": "ev"}], "connections": [], "products": []}','{"name": "idle", "time": "2027-01-15T12:00+01:00", "units": [{"name": "car", "type": "ev", "soc": null, "drawn_kwh": 0.0, "failed": false}]}','{"amended":null,"cohort_fleet":1,"file":"(scenario)","peaks":{},"plan":{"intervals":4,"start":1800010800,"units":{"car":{"power_kw":[0.0,-10.0,0.0,-10.0],"product":""}}},"removed":[],"scenario":{"keys":["horizon",{"keys":["start","2027-01-15 12:00","hours","4","step_minutes","60","zone","Europe/Berlin"]},"market",{"keys":["price_eur_mwh",["90","20","80","30"]]},"units",[{"keys":["name","car","type","ev","energy_kwh","20","charge_kw","10"]}]]},"shortened_by":0,"tables":{},"time":1800010800,"units":{},"values_what_is_left":true}');
INSERT INTO "fleets" VALUES('depot','{"horizon": {"hours": 4, "step_minutes": 60}, "negotiation": {}, "units": [{"name": "car", "type": "ev"}, {"name": "store", "type": "battery"}], "connections": [], "products": []}','{"name": "depot", "time": "2027-01-15T14:00+01:00", "units": [{"name": "car", "type": "ev", "soc": null, "drawn_kwh": 10.0, "failed": false}, {"name": "store", "type": "battery", "soc": 0.25, "drawn_kwh": null, "failed": false}]}','{"amended":null,"cohort_fleet":1,"file":"(scenario)","peaks":{},"plan":{"intervals":4,"start":1800010800,"units":{"car":{"power_kw":[0.0,-10.0,0.0,-10.0],"product":""},"store":{"power_kw":[3.5,-3.5,3.5,0.1424],"product":""}}},"removed":[],"scenario":{"keys":["horizon",{"keys":["start","2027-01-15 12:00","hours","4","step_minutes","60","zone","Europe/Berlin"]},"market",{"keys":["price_eur_mwh",["90","20","80","30"]]},"units",[{"keys":["name","car","type","ev","energy_kwh","20","charge_kw","10"]},{"keys":["name","store","type","battery"]}]]},"shortened_by":0,"tables":{},"time":1800018000,"units":{"car":{"drawn_kwh":10.0},"store":{"is_measured":true,"soc":0.25}},"values_what_is_left":true}');
CREATE TABLE jobs (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        fleet TEXT NOT NULL,
        state TEXT NOT NULL DEFAULT 'queued',
        starts INTEGER NOT NULL DEFAULT 0,
        errors TEXT NOT NULL DEFAULT '[]'
    ) STRICT;
INSERT INTO "jobs" VALUES(1,'open','depot','queued',0,'[]');
CREATE TABLE plans (
        fleet TEXT PRIMARY KEY REFERENCES fleets ON DELETE CASCADE,
        step_minutes INTEGER NOT NULL,
        times TEXT NOT NULL,
        plan TEXT NOT NULL,
        report BLOB NOT NULL
    ) STRICT;
INSERT INTO "plans" VALUES('idle',60,'["2027-01-15T12:00+01:00","2027-01-15T13:00+01:00","2027-01-15T14:00+01:00","2027-01-15T15:00+01:00"]','{
  "version": 1,
  "bill_eur": 0.5,
  "saving_eur": 0.6000000000000001,
  "value": 0.0,
  "lower_bound": 0.0,
  "cost_eur": 0.0,
  "energy_cost_eur": 0.5,
  "fees_eur": 0.0,
  "cost_bound_eur": 0.499999995,
  "natural_cost_eur": 1.1,
  "turnover_eur": 0.5,
  "stop_reason": "gap",
  "seed": 1,
  "schedules_checksum": -34.068835973739624,
  "stats": {
    "messages": 30,
    "decodes": 2,
    "inner_negotiations": 0,
    "inner_actors": 0,
    "support_vector": {
      "raw_feasible": 0,
      "repaired": 0,
      "fallen_back": 0
    },
    "replaced_answers": 0,
    "dropped_bounds": 0,
    "seconds": 0.005468707
  },
  "nodes": [],
  "lost_nodes": [],
  "dropped_units": [],
  "lacking_kwh": {},
  "products": [],
  "connections": [],
  "market_eur_mwh": [
    90.0,
    20.0,
    80.0,
    30.0
  ],
  "fingerprints": "3bb2fa2dbc7c35a4b31d192b08bb311ad61d",
  "times": ["2027-01-15T12:00+01:00","2027-01-15T13:00+01:00","2027-01-15T14:00+01:00","2027-01-15T15:00+01:00"],
  "schedules": {
    "car": [0,-10,0,-10]
  }
}
',X'1F8B0800000000000203B3C928C9CDB1B3D10753001F871B600D000000');
INSERT INTO "plans" VALUES('depot',60,'["2027-01-15T12:00+01:00","2027-01-15T13:00+01:00","2027-01-15T14:00+01:00","2027-01-15T15:00+01:00"]','{
  "version": 1,
  "bill_eur": -0.029272000000000076,
  "saving_eur": 1.0341107096774196,
  "value": 0.0,
  "lower_bound": 0.0,
  "cost_eur": 0.09516129032258061,
  "energy_cost_eur": -0.029272000000000076,
  "fees_eur": 0.0,
  "cost_bound_eur": 0.06588928966368778,
  "natural_cost_eur": 1.1,
  "turnover_eur": 1.2644332903225806,
  "stop_reason": "gap",
  "seed": 1,
  "schedules_checksum": -29.291628274202345,
  "stats": {
    "messages": 48,
    "decodes": 6,
    "inner_negotiations": 0,
    "inner_actors": 0,
    "support_vector": {
      "raw_feasible": 0,
      "repaired": 0,
      "fallen_back": 0
    },
    "replaced_answers": 0,
    "dropped_bounds": 0,
    "seconds": 0.018063845
  },
  "nodes": [],
  "lost_nodes": [],
  "dropped_units": [],
  "lacking_kwh": {},
  "products": [],
  "connections": [],
  "market_eur_mwh": [
    90.0,
    20.0,
    80.0,
    30.0
  ],
  "fingerprints": "3bb2fa2dbc7c35a4b31d192b08bb311ad61d2a1f08512aeb5fc80aa4d81fcdc579e7b975",
  "times": ["2027-01-15T12:00+01:00","2027-01-15T13:00+01:00","2027-01-15T14:00+01:00","2027-01-15T15:00+01:00"],
  "schedules": {
    "car": [0,-10,0,-10],
    "store": [3.5,-3.5,3.5,0.1424]
  }
}
',X'1F8B0800000000000203B3C928C9CDB1B3D10753001F871B600D000000');
CREATE TABLE schedules (
        fleet TEXT NOT NULL REFERENCES plans ON DELETE CASCADE,
        unit TEXT NOT NULL,
        type TEXT NOT NULL,
        product TEXT,
        power_kw TEXT NOT NULL,
        PRIMARY KEY (fleet, unit)
    ) STRICT;
INSERT INTO "schedules" VALUES('idle','car','ev',NULL,'[0.0, -10.0, 0.0, -10.0]');
INSERT INTO "schedules" VALUES('depot','car','ev',NULL,'[0.0, -10.0, 0.0, -10.0]');
INSERT INTO "schedules" VALUES('depot','store','battery',NULL,'[3.5, -3.5, 3.5, 0.1424]');
COMMIT;
