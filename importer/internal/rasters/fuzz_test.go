package rasters

import (
	"bytes"
	"encoding/xml"
	"testing"
)

func FuzzVRT(f *testing.F) {
	f.Add([]byte(`<VRTDataset rasterXSize="2" rasterYSize="2"><SRS>EPSG:25832</SRS><VRTRasterBand><ComplexSource>
		<SourceFilename>a.tif</SourceFilename><DstRect xOff="0" yOff="0" xSize="2" ySize="1e99"/></ComplexSource>
		<Overview><SourceFilename>b.tif</SourceFilename></Overview></VRTRasterBand><MaskBand/></VRTDataset>`))
	f.Fuzz(func(t *testing.T, text []byte) {
		d, err := parseVRT(text)
		if err != nil {
			return
		}
		d.covered()
		sources := 0
		for _, band := range d.allBands() {
			sources += len(band.Sources)
		}
		written, err := xml.Marshal(d)
		if err != nil {
			t.Fatal(err)
		}
		if bytes.Count(written, []byte("<SourceFilename")) != sources {
			t.Errorf("%s names files beyond its %d sources", written, sources)
		}
	})
}

func FuzzSidecars(f *testing.F) {
	f.Add([]byte("2,5\n0\n0\n-2.5\n1e3\n7\n"))
	f.Add([]byte(`<PAMDataset><SRS>GEOGCS["a"]</SRS><GeoTransform>0,1,0,0,0,-1</GeoTransform>
		<PAMRasterBand band="1"><NoDataValue>nan</NoDataValue><Scale>2</Scale></PAMRasterBand></PAMDataset>`))
	f.Fuzz(func(t *testing.T, text []byte) {
		h := header{Bands: make([]band, 1)}
		if h.applyWorldFile(text) == nil && h.GeoTransform == nil {
			t.Error("a world file is accepted, and places nothing")
		}
		if h.applyAuxiliary(text) == nil && h.System.WKT != "" && !isDefinition(h.System.WKT) {
			t.Errorf("%q is taken for a system", h.System.WKT)
		}
	})
}

func FuzzHeads(f *testing.F) {
	f.Add([]byte("EHFA_HEADER_TAG\x00\x14\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x20\x00\x00\x00" +
		string(make([]byte, 24)) + "DependentFile" + string(make([]byte, 64))))
	f.Add([]byte("1 2 3\n4 5 6\n<VRTDataset"))
	f.Fuzz(func(t *testing.T, data []byte) {
		_ = checkImagine(bytes.NewReader(data)) // it must end, and not panic
		i := bytes.Index(data, []byte("<VRTDataset"))
		if i >= 0 && !bytes.Contains(data[:i], []byte{0}) && formatOf("a.hgt", data) != virtual {
			t.Error("GDAL would take it for a VRT")
		}
	})
}
