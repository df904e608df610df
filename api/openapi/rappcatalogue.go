package openapi

import _ "embed" // for the document

// RAppCatalogue is the document of rapp-catalogue.
//
//go:embed rapp-catalogue.yaml
var RAppCatalogue string
