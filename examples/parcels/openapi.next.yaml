openapi: 3.1.0
info: { title: Parcels, version: "1.5" }
servers: [{ url: "https://parcels.example/v1" }]
paths:
  /parcels:
    get:
      summary: List parcels
      parameters:
        - { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 100 } }
      responses:
        "200":
          description: A page of parcels
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties:
                  data: { type: array, items: { $ref: "#/components/schemas/Parcel" } }
    post:
      summary: Book a parcel
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [grams, postcode]
              properties:
                grams: { type: integer, minimum: 1 }
                postcode: { type: string }
      responses:
        "201":
          description: The booked parcel
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Parcel" }
components:
  schemas:
    Parcel:
      type: object
      required: [id, status, tracking_number]
      properties:
        id: { type: string }
        status: { type: string, enum: [booked, in_transit, delivered, returned] }
        tracking_number: { type: string, description: The code that the recipient follows the parcel by }
