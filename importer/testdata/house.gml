<?xml version="1.0" encoding="UTF-8"?>
<CityModel xmlns="http://www.opengis.net/citygml/2.0" xmlns:gml="http://www.opengis.net/gml" xmlns:xlink="http://www.w3.org/1999/xlink"
    xmlns:bldg="http://www.opengis.net/citygml/building/2.0" xmlns:app="http://www.opengis.net/citygml/appearance/2.0"
    xmlns:gen="http://www.opengis.net/citygml/generics/2.0">
  <gml:boundedBy><gml:Envelope srsName="urn:ogc:def:crs:EPSG::7415"/></gml:boundedBy>
  <cityObjectMember>
    <bldg:Building gml:id="Mühle">
      <gml:name>Mühle</gml:name>
      <gen:intAttribute name="year"><gen:value>1850</gen:value></gen:intAttribute>
      <bldg:lod2Solid><gml:Solid><gml:exterior><gml:CompositeSurface>
        <gml:surfaceMember xlink:href="#p0"/>
        <gml:surfaceMember xlink:href="#p1"/>
        <gml:surfaceMember xlink:href="#p2"/>
        <gml:surfaceMember xlink:href="#p3"/>
        <gml:surfaceMember xlink:href="#p4"/>
        <gml:surfaceMember xlink:href="#p5"/>
        <gml:surfaceMember xlink:href="#p6"/>
      </gml:CompositeSurface></gml:exterior></gml:Solid></bldg:lod2Solid>
      <bldg:boundedBy><bldg:GroundSurface><bldg:lod2MultiSurface><gml:MultiSurface><gml:surfaceMember><gml:Polygon gml:id="p0">
        <gml:exterior><gml:LinearRing><gml:posList>85000 447000 0 85000 447006 0 85010 447006 0 85010 447000 0 85000 447000 0</gml:posList></gml:LinearRing></gml:exterior>
      </gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:GroundSurface></bldg:boundedBy>
      <bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface><gml:surfaceMember><gml:Polygon gml:id="p1">
        <gml:exterior><gml:LinearRing><gml:posList>85000 447000 0 85010 447000 0 85010 447000 4 85000 447000 4 85000 447000 0</gml:posList></gml:LinearRing></gml:exterior>
      </gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
      <bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface><gml:surfaceMember><gml:Polygon gml:id="p2">
        <gml:exterior><gml:LinearRing><gml:posList>85010 447006 0 85000 447006 0 85000 447006 4 85010 447006 4 85010 447006 0</gml:posList></gml:LinearRing></gml:exterior>
      </gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
      <bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface><gml:surfaceMember><gml:Polygon gml:id="p3">
        <gml:exterior><gml:LinearRing><gml:posList>85010 447000 0 85010 447006 0 85010 447006 4 85010 447003 8 85010 447000 4 85010 447000 0</gml:posList></gml:LinearRing></gml:exterior>
      </gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
      <bldg:boundedBy><bldg:WallSurface><bldg:lod2MultiSurface><gml:MultiSurface><gml:surfaceMember><gml:Polygon gml:id="p4">
        <gml:exterior><gml:LinearRing><gml:posList>85000 447006 0 85000 447000 0 85000 447000 4 85000 447003 8 85000 447006 4 85000 447006 0</gml:posList></gml:LinearRing></gml:exterior>
      </gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:WallSurface></bldg:boundedBy>
      <bldg:boundedBy><bldg:RoofSurface><bldg:lod2MultiSurface><gml:MultiSurface><gml:surfaceMember><gml:Polygon gml:id="p5">
        <gml:exterior><gml:LinearRing><gml:posList>85000 447000 4 85010 447000 4 85010 447003 8 85000 447003 8 85000 447000 4</gml:posList></gml:LinearRing></gml:exterior>
      </gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:RoofSurface></bldg:boundedBy>
      <bldg:boundedBy><bldg:RoofSurface><bldg:lod2MultiSurface><gml:MultiSurface><gml:surfaceMember><gml:Polygon gml:id="p6">
        <gml:exterior><gml:LinearRing><gml:posList>85010 447006 4 85000 447006 4 85000 447003 8 85010 447003 8 85010 447006 4</gml:posList></gml:LinearRing></gml:exterior>
      </gml:Polygon></gml:surfaceMember></gml:MultiSurface></bldg:lod2MultiSurface></bldg:RoofSurface></bldg:boundedBy>
    </bldg:Building>
  </cityObjectMember>
  <app:appearanceMember><app:Appearance><app:surfaceDataMember><app:X3DMaterial>
    <app:diffuseColor>1 0 0</app:diffuseColor><app:target>#p5</app:target><app:target>#p6</app:target>
  </app:X3DMaterial></app:surfaceDataMember></app:Appearance></app:appearanceMember>
</CityModel>
