"""A sound table for each reader, with | between its rows. All the figures are simulated."""

TABLES = {
    "form": "Nominal value;Error;Uncertainty;k;Mean|10;0.20;1.40;2;10.2|50;0.90;2.00;2;50.9",
    "measured": "Sample;Measurand;Result 1;Result 2;U;k;Method;Unit"
    "|Sample A;Moisture;8.52;8.56;0.20;2;Oven;%|Sample B;Moisture;12.10;12.16;0.20;2;Oven;%",
    "wide": "Sample;Moisture 1 (%);Moisture 2 (%);U Moisture;k"
    "|Sample A;8.52;8.56;0.20;2|Sample B;12.10;12.16;0.20;2",
    "reference": "point;date;value;U;k"
    + "".join(f"|{n};2025-01-31;0.{n};0.40;2" for n in (10, 15, 30, 50, 80)),
    "points": "Quantity;Nominal value;Unit;Label;Unit of error and U;Ceiling for U_ref;Transport U"
    "|Mass;100.0;g;rising;mg;0.50;0.10|Mass;200.0;g;;mg;0.50;0.10",
    "measurands": "Measurand;Unit;σ_pt figure;Per cent limit;Own method;Own σ_pt rule"
    "|Lead;mg/kg;1.5;10.0;median;fixed|Zinc;mg/kg;5.0;10.0;mean;relative",
    "given": "Sample;Measurand;Value;U;k;Certificate"
    "|Sample A;Moisture;8.55;0.10;2;C-1|Sample B;Moisture;12.20;0.10;2;C-2",
    "study": "Bottle;Portion 1;Portion 2|1;8.51;8.53|2;8.56;8.52|3;8.49;8.55",
    "past": "lab;point;value;U;k;date|REF;10;0.10;0.40;2;2024-01-10|A;10;0.20;1.40;2;2024-03-10"
    "|B;10;-0.90;0.60;2;2024-04-10|REF;10;0.15;0.40;2;2024-06-10",
    "results": "lab;point;replicate;value;U|A;10;1;0.20;1.40|A;10;2;0.25;1.40|B;10;1;-0.90;0.60",
    "weighings": "sample;m_capsule;m_wet;m_dry|a;43.8445;46.4741;46.2486|a;44.1434;46.7992;46.5699",
    "sequence": "kind;name;mass_g;water_ug|tare;;;14.9|standard;oven standard;0.0507;499.8"
    "|sample;clay;0.1554;982.8|tare;;;16.2|standard;oven standard;0.0611;610.3"
    "|sample;clay;0.1432;901.5",
    "standards": "name;content;U;k|oven standard;0.98;0.03;2|lactose;5.00;0.17;2",
    "trace": "time_s;current_mA|0.0;0.10|10.0;0.10|20.0;45.0|30.0;12.0|40.0;0.20|50.0;0.10",
    "curve": "x;y;u_x;u_y|1.0;2.1;0.01;0.05|2.0;3.9;0.01;0.05|3.0;6.2;0.01;0.05"
    "|4.0;7.9;0.01;0.05|5.0;10.1;0.01;0.05",
    "readings": "name;reading;p;u|a;4.0;2;0.05|b;7.5;1;0.05",
    "customers": "Customer;Customer number;Country;Address;Contact;E-mail;Telephone"
    "|Alpha AB;7.1;Sweden;1 Road;Desk;desk@a.example;010 11|Beta Oy;8.2;FI;2 Road;;info@b.example;",
    "entered": "Measurand;Unit;Result;U;Assigned value;σ_pt;z;Verdict"
    "|Lead;mg/kg;12.4;1.1;11.0;1.4;1.0;satisfactory|Zinc;mg/kg;61.0;4.0;50.0;5.0;2.2;questionable",
    "matrix": "0.04;0.01|0.01;0.04",
}
