openapi: 3.1.0
info:
  title: Demo Bank
  version: '1'
  description: The API behind the demo. Amounts are in cents.
servers:
  - url: /api
security:
  - bearer: []

paths:
  /sign-in:
    post:
      operationId: signIn
      summary: Signs in. The user name and the password are both "demo".
      tags: [session]
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              required: [username, password]
              properties: { username: { type: string }, password: { type: string } }
      responses:
        '200':
          description: The tokens.
          content:
            application/json:
              schema:
                required: [accessToken, refreshToken]
                properties: { accessToken: { type: string }, refreshToken: { type: string } }
        '403': { $ref: '#/components/responses/Refusal' }
  /token:
    post:
      operationId: refreshTokens
      summary: Spends a refresh token, as RFC 6749 describes.
      tags: [session]
      security: []
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema:
              required: [refresh_token]
              properties: { refresh_token: { type: string } }
      responses:
        '200':
          description: The new tokens.
          content:
            application/json:
              schema:
                required: [token_type, access_token, refresh_token]
                properties:
                  token_type: { const: Bearer }
                  access_token: { type: string }
                  refresh_token: { type: string }
        '400': { $ref: '#/components/responses/Refusal' }

  /accounts:
    get:
      operationId: listAccounts
      summary: Lists the user's accounts.
      tags: [money]
      responses:
        '200':
          description: The accounts.
          content:
            application/json:
              schema: { type: array, items: { $ref: '#/components/schemas/Account' } }
        default: { $ref: '#/components/responses/Refusal' }
  /accounts/{id}:
    patch:
      operationId: renameAccount
      summary: Renames an account. Two accounts cannot have the same name.
      tags: [money]
      parameters: [$ref: '#/components/parameters/Id']
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: '#/components/schemas/Account' }
      responses:
        '200':
          description: The account.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Account' }
        default: { $ref: '#/components/responses/Refusal' }
  /accounts/{id}/transactions:
    get:
      operationId: getTransactions
      summary: Gives a page of an account's transactions, newest first.
      tags: [money]
      parameters:
        - $ref: '#/components/parameters/Id'
        - { name: before, in: query, description: The `next` of the page before., schema: { type: integer } }
      responses:
        '200':
          description: The page.
          content:
            application/json:
              schema:
                required: [items, next]
                properties:
                  items: { type: array, items: { $ref: '#/components/schemas/Transaction' } }
                  next: { type: [integer, 'null'] }
        default: { $ref: '#/components/responses/Refusal' }

  /checks/{check}:
    post:
      operationId: runCheck
      summary: Says what is wrong with an order, if anything.
      parameters:
        - { name: check, in: path, required: true, schema: { enum: [funds, limit, payee] } }
      requestBody: { $ref: '#/components/requestBodies/Order' }
      responses:
        '200':
          description: The verdict.
          content:
            application/json:
              schema:
                required: [problem]
                properties: { problem: { type: [string, 'null'] } }
        default: { $ref: '#/components/responses/Refusal' }
  /transfers/{id}:
    parameters: [$ref: '#/components/parameters/Id']
    put:
      operationId: createTransfer
      summary: Orders a transfer. The caller chooses its id, so a repeat moves no money twice.
      tags: [money]
      requestBody: { $ref: '#/components/requestBodies/Order' }
      responses:
        '200': { $ref: '#/components/responses/Transfer' }
        default: { $ref: '#/components/responses/Refusal' }
    get:
      operationId: getTransfer
      summary: Gives a transfer as it stands. Each look moves it one stage on.
      responses:
        '200': { $ref: '#/components/responses/Transfer' }
        default: { $ref: '#/components/responses/Refusal' }

  /documents/{name}:
    put:
      operationId: uploadDocument
      summary: Files a document.
      parameters:
        - { name: name, in: path, required: true, schema: { type: string } }
      requestBody:
        required: true
        content: { '*/*': {} }
      responses:
        '200':
          description: What was filed.
          content:
            application/json:
              schema:
                required: [name, size]
                properties: { name: { type: string }, size: { type: integer } }
        default: { $ref: '#/components/responses/Refusal' }
  /rates:
    get:
      operationId: rates
      summary: Streams exchange rates against the dollar.
      responses:
        '200':
          description: One event for each quote.
          content:
            text/event-stream:
              schema:
                required: [currency, rate]
                properties: { currency: { type: string }, rate: { type: number } }
        default: { $ref: '#/components/responses/Refusal' }

  /faults:
    get:
      operationId: getFaults
      summary: Says how the server is misbehaving.
      tags: [faults]
      security: []
      responses:
        '200': { $ref: '#/components/responses/Faults' }
    patch:
      operationId: setFaults
      summary: Makes the server misbehave.
      tags: [faults]
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: '#/components/schemas/Faults' }
      responses:
        '200': { $ref: '#/components/responses/Faults' }
  /tokens:
    delete:
      operationId: expireTokens
      summary: Has every access token expire.
      security: []
      responses:
        '200':
          description: Done.
          content: { application/json: { schema: { type: object } } }

components:
  securitySchemes:
    bearer: { type: http, scheme: bearer }
  parameters:
    Id: { name: id, in: path, required: true, schema: { type: string } }
  requestBodies:
    Order:
      required: true
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Order' }
  responses:
    Transfer:
      description: The transfer.
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Transfer' }
    Faults:
      description: Every switch.
      content:
        application/json:
          schema:
            allOf: [$ref: '#/components/schemas/Faults', required: [slow, fail, drop]]
    Refusal:
      description: Why the bank did not do it.
      content:
        application/json:
          schema: { $ref: '#/components/schemas/Refusal' }
  schemas:
    Account:
      required: [id, name, number, balance]
      properties:
        id: { type: string, readOnly: true }
        name: { type: string, minLength: 1, maxLength: 24 }
        number: { type: string, readOnly: true }
        balance: { type: integer, readOnly: true }
    Transaction:
      required: [id, title, date, amount]
      properties:
        id: { type: integer }
        title: { type: string }
        date: { type: string, format: date }
        amount: { type: integer }
    Order:
      required: [from, to, amount]
      properties:
        from: { type: string }
        to: { type: string }
        amount: { type: integer, exclusiveMinimum: 0 }
    Transfer:
      allOf:
        - $ref: '#/components/schemas/Order'
        - required: [id, stage]
          properties:
            id: { type: string }
            stage: { enum: [accepted, clearing, settled] }
    Faults:
      properties: { slow: { type: boolean }, fail: { type: boolean }, drop: { type: boolean } }
    Refusal:
      required: [message]
      properties:
        message: { type: string }
        error: { type: string, description: The OAuth error code. }
