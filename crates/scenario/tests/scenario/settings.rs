use field_routing_scenario::{PRESETS, Plan, SETTINGS, Settings};

use crate::settings_from;

#[test]
fn a_bad_value_gets_one_line_that_names_its_setting() {
    for (flags, setting) in [
        ("exponent=-1", "exponent"),
        ("exponent=nan", "exponent"),
        ("nodes=10 members=11", "members"),
        ("nodes=10 members=10", "members"),
        ("protocol=ospf", "protocol"),
        ("scenario=boats", "scenario"),
        ("nodes=-5", "nodes"),
        ("nodes=2.5", "nodes"),
        ("nodes=1", "nodes"),
        ("nodes=2000000", "nodes"),
        ("minSpeed=30", "minSpeed"),
        ("minSpeed=0", "minSpeed"),
        ("rate=0", "rate"),
        ("rate=1e6", "rate"),
        ("period=0", "period"),
        ("duration=65", "duration"),
        ("size=0", "size"),
        ("dataRate=54", "dataRate"),
        ("channel=fast", "channel"),
        ("channel=indexed fading=1", "channel"),
        ("cutoff=500", "cutoff"),
        ("channel=indexed cutoff=100", "cutoff"),
        ("attributes=Leak", "attributes"),
        ("movement=no-such-file", "movement"),
        ("colour=red", "colour"),
    ] {
        let error = settings_from(flags)
            .and_then(|settings| Plan::new(&settings, 1))
            .expect_err(flags);
        let message = error.to_string();
        assert_eq!(error.setting(), setting, "{flags}");
        assert!(message.contains(setting), "{message}");
        assert_eq!(message.lines().count(), 1);
    }
}

#[test]
fn the_preset_applies_first_wherever_it_stands() {
    let settings = settings_from("nodes=1e3 scenario=discovery").unwrap();
    assert_eq!((settings.nodes, settings.members), (1000, 5));
}

#[test]
fn every_preset_is_valid_and_survives_text_and_json() {
    for preset in PRESETS {
        let mut settings = preset.settings();
        settings.validate().unwrap();
        settings
            .set("attributes", "Leak=0.2, Rescue=false")
            .unwrap();
        settings.set("width", "1234.56789").unwrap();

        let names = SETTINGS.iter().map(|known| known.name);
        let texts = Vec::from_iter(names.clone().map(|name| settings.get(name).unwrap()));
        let reread = Settings::from_pairs(names.zip(texts.iter().map(String::as_str)));
        assert_eq!(reread.unwrap(), settings);

        let flags = settings.to_flags().join(" ").replace("--", "");
        assert_eq!(settings_from(&flags).unwrap(), settings);

        let json = serde_json::to_string(&settings).unwrap();
        assert_eq!(serde_json::from_str::<Settings>(&json).unwrap(), settings);
    }
}

#[test]
fn a_radio_brings_its_usual_rate_unless_one_is_given_in_any_order() {
    let rate = |pairs: &[(&str, &str)]| {
        Settings::from_pairs(pairs.iter().copied())
            .unwrap()
            .data_rate
    };
    assert_eq!(rate(&[("radio", "80211a")]), 24.0);
    assert_eq!(rate(&[("dataRate", "54"), ("radio", "80211a")]), 54.0);
    assert_eq!(rate(&[("radio", "80211b"), ("scenario", "discovery")]), 2.0);

    // 6 is also the preset's rate, which the flags may not take for granted.
    let pairs = [
        ("scenario", "vehicles"),
        ("radio", "80211a"),
        ("dataRate", "6"),
    ];
    let flags = Settings::from_pairs(pairs).unwrap().to_flags();
    assert!(flags.contains(&"--dataRate=6".to_owned()), "{flags:?}");
}

#[test]
fn stored_settings_that_name_no_arp_had_the_stock_one() {
    let stored: Settings = serde_json::from_str(r#"{"protocol": "aodv"}"#).unwrap();
    assert_eq!(stored.get("arp").unwrap(), "stock");
    assert_eq!(Settings::default().get("arp").unwrap(), "heard");
}

#[test]
fn the_columns_are_a_setting_apart_from_the_format() {
    let pairs = [("columns", "id=bus,timeFormat=%H:%M"), ("format", "table")];
    let settings = Settings::from_pairs(pairs).unwrap();
    let json = serde_json::to_value(&settings).unwrap();
    for (name, text) in pairs {
        assert_eq!(settings.get(name).unwrap(), text);
        assert_eq!(json[name], text);
        assert!(settings.to_flags().contains(&format!("--{name}={text}")));
    }
    assert_eq!(serde_json::from_value::<Settings>(json).unwrap(), settings);

    let usual = serde_json::to_value(Settings::default()).unwrap();
    assert!(usual.get("columns").is_none());
    assert_eq!(
        serde_json::from_str::<Settings>("{}").unwrap().format,
        "detect"
    );
    assert!(serde_json::from_str::<Settings>(r#"{"colums": ""}"#).is_err());
}

#[test]
fn tuned_aodv_gets_a_note_where_its_routes_outlive_the_gap_between_packets() {
    for (flags, is_noted) in [
        ("protocol=aodv-tuned rate=2", true),
        ("protocol=aodv-tuned rate=1", false),
        ("protocol=aodv rate=2", false),
        (
            "protocol=aodv-tuned rate=2 attributes=ActiveRouteTimeout=0.25",
            false,
        ),
    ] {
        let caveat = settings_from(flags).unwrap().caveat();
        assert_eq!(caveat.is_some(), is_noted, "{flags}");
    }
}

#[test]
fn the_version_of_ip_is_stored_only_if_it_is_6() {
    let with = |protocol, ip| Settings::from_pairs([("protocol", protocol), ("ip", ip)]);
    let stored = |settings: &Settings| serde_json::to_value(settings).unwrap();
    let [four, six] = ["4", "6"].map(|ip| with("fdmr", ip).unwrap());
    assert_eq!(
        (stored(&four).get("ip"), &stored(&six)["ip"]),
        (None, &6.into())
    );
    assert_eq!(
        serde_json::from_value::<Settings>(stored(&six)).unwrap(),
        six
    );
    assert_eq!([&four, &six].map(|it| it.get("ip").unwrap()), ["4", "6"]);
}

#[test]
fn a_radio_a_version_of_ip_and_a_protocol_must_suit_each_other() {
    let check = |flags: &str| {
        let pairs = flags.split(' ').map(|pair| pair.split_once('=').unwrap());
        let settings = Settings::from_pairs(pairs)?;
        settings.validate()?;
        settings.validate_for_ns3().map(|()| settings)
    };
    for (flags, cause) in [
        ("ip=5", "must be 4 or 6"),
        ("ip=6 protocol=aodv", "aodv lacks IPv6"),
        ("ip=6 protocol=service members=3", "service lacks IPv6"),
        ("radio=802154 protocol=dsdv", "dsdv lacks IPv6"),
        ("ip=4 radio=802154", "must be 6 on 802154"),
        ("protocol=mesh-under", "must be 802154"),
        ("radio=802154 channel=indexed", "must be stock"),
        ("radio=802154 nodes=32768", "at most 32767"),
    ] {
        let refusal = check(flags).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{flags}: {refusal}");
    }
    let sensors = check("radio=802154 protocol=mesh-under").unwrap();
    assert_eq!(
        (sensors.get("ip").unwrap(), sensors.data_rate),
        ("6".into(), 0.25)
    );
}
