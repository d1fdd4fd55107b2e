<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented headings, for illustration only. They belong to no real thesaurus. -->
<collection xmlns="http://www.loc.gov/MARC21/slim">
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0001</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Coasts</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Coastal zones</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Seashore</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Oceanography</subfield></datafield>
    <datafield tag="680" ind1=" " ind2=" "><subfield code="i">The land beside the sea, as a place and as a habitat.</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0002</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Oceanography</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Marine science</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0003</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Navigation</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Seafaring</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Oceanography</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0004</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Coastal landforms</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coasts</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0005</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Sand dunes</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Dunes</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal landforms</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Dune plants</subfield></datafield>
    <datafield tag="680" ind1=" " ind2=" "><subfield code="i">Ridges of sand that the wind has heaped up behind a beach.</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0006</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Beaches</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Strands</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal landforms</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0007</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Salt marshes</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Saltings</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Tidal marshes</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal landforms</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal ecology</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0008</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Estuaries</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">River mouths</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal landforms</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Salt marshes</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0009</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Sea cliffs</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal landforms</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Sea birds</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0010</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Coastal engineering</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coasts</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0011</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Aids to navigation</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Seamarks</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Navigation</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0012</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Lighthouses</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Light stations</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Aids to navigation</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal engineering</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Lighthouse keepers</subfield></datafield>
    <datafield tag="680" ind1=" " ind2=" "><subfield code="i">Fixed towers that show a light to ships. Works on floating lights are entered under Lightships.</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0013</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Lightships</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Light vessels</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Aids to navigation</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Lighthouses</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0014</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Buoys</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Aids to navigation</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0015</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Fog signals</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Foghorns</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Aids to navigation</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0016</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Lighthouse keepers</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal communities</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0017</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Lighthouses</subfield><subfield code="x">Design and construction</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Lighthouses</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0018</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Lighthouses</subfield><subfield code="v">Pictorial works</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Lighthouses</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0019</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Harbours</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Harbors</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Ports</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal engineering</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0020</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Breakwaters</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Moles (Harbours)</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Harbours</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0021</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Sea walls</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal engineering</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Coastal erosion</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0022</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Coastal erosion</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coasts</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Sand dunes</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0023</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Coastal ecology</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coasts</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0024</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Coastal plants</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Maritime plants</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal ecology</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0025</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Dune plants</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal plants</subfield></datafield>
    <datafield tag="680" ind1=" " ind2=" "><subfield code="i">Plants that root in loose sand and help to hold it.</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0026</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Halophytes</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Salt-tolerant plants</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal plants</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Salt marshes</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0027</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Seaweeds</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Marine algae</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal ecology</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0028</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Sea birds</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Seabirds</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coastal ecology</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0029</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Tides</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Oceanography</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Estuaries</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0030</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Ocean waves</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Surf</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Oceanography</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Coastal erosion</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0031</controlfield>
    <datafield tag="150" ind1=" " ind2=" "><subfield code="a">Coastal communities</subfield></datafield>
    <datafield tag="450" ind1=" " ind2=" "><subfield code="a">Seaside towns</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Coasts</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0032</controlfield>
    <datafield tag="151" ind1=" " ind2=" "><subfield code="a">Example Point (Imaginary place)</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Sea cliffs</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0033</controlfield>
    <datafield tag="151" ind1=" " ind2=" "><subfield code="a">Example Point Light (Imaginary place)</subfield></datafield>
    <datafield tag="451" ind1=" " ind2=" "><subfield code="a">Old Example Light</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="w">g</subfield><subfield code="a">Lighthouses</subfield></datafield>
    <datafield tag="551" ind1=" " ind2=" "><subfield code="a">Example Point (Imaginary place)</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0034</controlfield>
    <datafield tag="100" ind1="1" ind2=" "><subfield code="a">Gannet, Ada,</subfield><subfield code="d">1851-1934</subfield></datafield>
    <datafield tag="550" ind1=" " ind2=" "><subfield code="a">Lighthouse keepers</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0035</controlfield>
    <datafield tag="155" ind1=" " ind2=" "><subfield code="a">Tide tables</subfield></datafield>
  </record>
  <record>
    <leader>00000nz  a2200000n  4500</leader>
    <controlfield tag="001">ex0036</controlfield>
    <datafield tag="180" ind1=" " ind2=" "><subfield code="x">Design and construction</subfield></datafield>
  </record>
</collection>
