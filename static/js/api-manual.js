// Draws the API's description. With no validator, it asks no other host.
"use strict";

SwaggerUIBundle({ dom_id: "#manual", url: document.getElementById("manual").dataset.url, validatorUrl: null });
